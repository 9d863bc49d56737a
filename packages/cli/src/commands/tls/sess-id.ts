import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { Certificate } from '@cipherbay/pki';
import { upperHex } from '@cipherbay/pki/internal';
import { certificateText } from '@cipherbay/pki/text';
import { encodeSession, readSession, sessionToPem, type TlsSession } from '@cipherbay/ssl';
import { describeVersion, suiteById } from '@cipherbay/ssl/internal';
import { printText } from '../certificates/printing.ts';
import { defineCommand, usageError } from '../../framework/command.ts';
import { inFlag, informFlag, jsonFlag, outFlag } from '../../framework/common-flags.ts';
import { sessionText } from './session-text.ts';

const MAX_CONTEXT = 32;

function keyLogLine({ id, secret }: TlsSession): string {
  if (id.length === 0) throw new CipherbayError('ERR_UNSUPPORTED', 'a session without an id has no NSS form');
  return `RSA Session-ID:${upperHex(id)} Master-Key:${upperHex(secret)}\n`;
}

const encoders = { PEM: sessionToPem, DER: encodeSession, NSS: keyLogLine };

function toJson(session: TlsSession): object {
  return {
    version: describeVersion(session.version),
    suite: suiteById(session.suite)?.name ?? session.suite,
    id: toHex(session.id),
    serverName: session.serverName ?? null,
    alpn: session.alpn ?? null,
    start: new Date(1000 * session.time),
    timeout: session.timeout,
    verifyResult: session.verifyResult,
    extendedMasterSecret: session.extendedMasterSecret,
    hasTicket: session.ticket !== undefined,
    peer: session.peerCertificate ? new Certificate(session.peerCertificate).subject : null,
  };
}

export default defineCommand({
  flags: {
    ...inFlag,
    ...informFlag,
    ...outFlag,
    outform: { value: 'format', choices: ['PEM', 'DER', 'NSS'], help: 'Output format; PEM by default' },
    text: { help: 'Describe the session, secret included' },
    cert: { help: "Write the peer's certificate in place of the session" },
    noout: { help: 'Do not write the session' },
    context: { value: 'text', help: 'Set the session id context' },
    ...jsonFlag,
  },
  run({ flags, io }) {
    const { outform = 'PEM' } = flags;
    const idContext = flags.context === undefined ? undefined : encodeUtf8(flags.context);
    if (idContext && idContext.length > MAX_CONTEXT) throw usageError(`-context takes at most ${MAX_CONTEXT} bytes`);
    if (flags.cert && outform === 'NSS') throw usageError('a certificate has no NSS form');
    const session = {
      ...readSession(io.read(flags.in), { source: io.nameOf(flags.in) }),
      ...(idContext && { idContext }),
    };
    const peer = session.peerCertificate && new Certificate(session.peerCertificate);
    const output = io.output(flags.out, { secret: flags.text || !flags.cert });
    if (flags.json) return output.printJson(toJson(session));

    if (flags.text) output.print(sessionText(session));
    if (flags.text && flags.cert)
      printText(output, peer ? certificateText(peer, { names: ['compat'] }) : 'No certificate present\n');
    if (flags.noout) return;
    if (!flags.cert) output.print(encoders[outform](session));
    else if (peer) output.print(outform === 'DER' ? peer.der : peer.toPem());
  },
});
