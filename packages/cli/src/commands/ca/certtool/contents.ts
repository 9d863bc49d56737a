// What the flags put into a certificate.

import { type Extension, extension, type Extensions, type GeneralSubtree, type KeyPurpose } from '@cipherbay/pki';
import type { Application, CaAddresses } from '@cipherbay/pki/ca';
import { addressExtensions, addressRange, toAsciiHost } from '@cipherbay/pki/internal';
import { usageError } from '../../../framework/command.ts';
import type { Choices, PURPOSES } from './task.ts';

const KEY_PURPOSES: Record<(typeof PURPOSES)[number], KeyPurpose> = {
  server: 'serverAuth',
  client: 'clientAuth',
  email: 'emailProtection',
  code: 'codeSigning',
  timestamp: 'timeStamping',
  ocsp: 'OCSPSigning',
};

/** Nothing, if neither `-days` nor `-hours` was given. */
export const daysOf = ({ days, hours }: Choices): number | undefined =>
  (days ?? hours) === undefined ? undefined : (days ?? 0) + (hours ?? 0) / 24;

export const addressesOf = ({ crl_url: crl, ocsp_url: ocsp, issuer_url: issuer }: Choices): CaAddresses => ({
  crl,
  ocsp,
  issuer,
});

function subtree(text: string): GeneralSubtree {
  const range = addressRange(text);
  if (range) return { base: { type: 'ip', value: range } };
  const at = text.lastIndexOf('@');
  const [, dot, host] = /^(\.?)(.*)$/s.exec(text.slice(at + 1))!;
  const ascii = host!.startsWith('*') ? undefined : toAsciiHost(host!);
  if (ascii === undefined)
    throw usageError(`"${text}" is no name constraint; write example.com, @example.com or 192.0.2.0/24`);
  const mailbox = at > 0 ? text.slice(0, at + 1) : '';
  return { base: { type: at < 0 ? 'dns' : 'email', value: mailbox + dot + ascii } };
}

/** The purposes and name constraints of a certificate. */
export function limitsOf({ purpose = [], permit = [], exclude = [] }: Choices): Extension[] {
  const purposes = [...new Set(purpose)].map((name) => KEY_PURPOSES[name]);
  const [permitted, excluded] = [permit, exclude].map((list) => (list.length > 0 ? list.map(subtree) : undefined));
  // RFC 3161 section 2.3.
  const critical = purposes.length === 1 && purposes[0] === 'timeStamping';
  return [
    ...(purposes.length > 0 ? [extension('extendedKeyUsage', purposes, { critical })] : []),
    ...(permitted || excluded ? [extension('nameConstraints', { permitted, excluded })] : []),
  ];
}

/** The addresses that flags give, with each of `usual` that they do not replace. */
function addressesOver(choices: Choices, usual: Extensions): Extension[] {
  const given = addressesOf(choices);
  if ((given.ocsp === undefined) === (given.issuer === undefined)) return addressExtensions(given);
  // The two share an extension.
  const urlOf = (wanted: string): string | undefined => {
    const { location } = usual.get('authorityInfoAccess')?.find(({ method }) => method === wanted) ?? {};
    return location?.type === 'uri' ? location.value : undefined;
  };
  return addressExtensions({ ...given, ocsp: given.ocsp ?? urlOf('OCSP'), issuer: given.issuer ?? urlOf('caIssuers') });
}

/** An application with what the flags add. `usual` are the extensions that it would get without them. */
export function withChoices(application: Application, choices: Choices, usual: Extensions): Application {
  const chosen = [...limitsOf(choices), ...addressesOver(choices, usual)];
  const kept = [...(application.extensions ?? [])].filter(({ oid }) => !chosen.some((other) => other.oid === oid));
  return { ...application, days: daysOf(choices) ?? application.days, extensions: [...kept, ...chosen] };
}
