import { hexDump } from '@cipherbay/core/internal';
import { reasonText, upperHex } from '@cipherbay/pki/internal';
import type { TlsSession } from '@cipherbay/ssl';
import { suiteById, versionName } from '@cipherbay/ssl/internal';

export const verifyCodeLine = (number: number): string => `Verify return code: ${number} (${reasonText(number)})`;

/** A session as `openssl sess_id -text` prints it, secret included. */
export function sessionText(session: TlsSession): string {
  const version = versionName(session.version);
  const { ticket, ticketLifetime, time, timeout } = session;
  const lines = [
    `Protocol  : ${version ?? 'unknown'}`,
    `Cipher    : ${suiteById(session.suite)?.name ?? session.suite.toString(16).toUpperCase().padStart(4, '0')}`,
    `Session-ID: ${upperHex(session.id)}`,
    `Session-ID-ctx: ${upperHex(session.idContext ?? new Uint8Array())}`,
    `${version === 'TLSv1.3' ? 'Resumption PSK' : 'Master-Key'}: ${upperHex(session.secret)}`,
    'PSK identity: None',
    'PSK identity hint: None',
    'SRP username: None',
    ticketLifetime && `TLS session ticket lifetime hint: ${ticketLifetime} (seconds)`,
    ticket && `TLS session ticket:\n${hexDump(ticket, 4)}`,
    time && `Start Time: ${time}`,
    timeout && `Timeout   : ${timeout} (sec)`,
    verifyCodeLine(session.verifyResult),
    `Extended master secret: ${session.extendedMasterSecret ? 'yes' : 'no'}`,
    version === 'TLSv1.3' && `Max Early Data: ${session.maxEarlyData ?? 0}`,
  ];
  return `SSL-Session:\n${lines.map((line) => (line ? `    ${line}\n` : '')).join('')}`;
}
