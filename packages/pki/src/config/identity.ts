// Extensions whose values come from the subject or the issuer.

import type { Registry } from '@cipherbay/core';
import { equalBytes, fromHex } from '@cipherbay/core/bytes';
import type { Extensions } from '../extensions/extensions.ts';
import type { AuthorityKeyIdentifier } from '../extensions/keys.ts';
import { keyIdentifier } from '../issuing/defaults.ts';
import type { GeneralName } from '../names/general-name.ts';
import { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { PublicKeyInfo } from '../x509/public-key-info.ts';
import { generalName } from './names.ts';
import { type Item, items, keyword, refuse, type Scope } from './values.ts';

/** What is known of the certificate, request or CRL that is being made. */
export interface Draft extends Scope {
  readonly registry: Registry;
  subject: Name | undefined;
  readonly publicKey: PublicKeyInfo | undefined;
  readonly issuer: Certificate | undefined;
  /** For a certificate that is its own issuer. */
  readonly self: { readonly serialNumber: bigint; readonly signer: PublicKeyInfo } | undefined;
  /** The extensions so far. */
  extensions(): Extensions;
}

const EMAIL_ADDRESS = '1.2.840.113549.1.9.1';

export function subjectKeyIdentifier(text: string, { registry, publicKey }: Draft): Uint8Array | undefined {
  if (text === 'none') return undefined;
  if (text !== 'hash') return fromHex(text);
  return keyIdentifier(registry, publicKey ?? refuse('there is no public key to hash'));
}

export function isSelfSigned({ self, publicKey }: Draft): boolean {
  return self !== undefined && publicKey !== undefined && equalBytes(self.signer.key, publicKey.key);
}

function issuerKeyId(draft: Draft): Uint8Array | undefined {
  if (!draft.self) return draft.issuer!.extensions.get('subjectKeyIdentifier');
  const own = isSelfSigned(draft) ? draft.extensions().get('subjectKeyIdentifier') : undefined;
  return own ?? keyIdentifier(draft.registry, draft.self.signer);
}

export function authorityKeyIdentifier(text: string, draft: Draft): AuthorityKeyIdentifier | undefined {
  if (text === 'none') return undefined;
  const wanted: { keyid?: 'always' | 'if needed'; issuer?: 'always' | 'if needed' } = {};
  for (const { name, value } of items(text, draft)) {
    wanted[keyword(name, ['keyid', 'issuer'])] = value === undefined ? 'if needed' : keyword(value, ['always']);
  }
  const certificate = draft.self ? { issuer: draft.subject!, serialNumber: draft.self.serialNumber } : draft.issuer;
  if (!certificate) refuse('there is no issuer to identify');
  const wantsKeyId = wanted.keyid === 'always' || (wanted.keyid !== undefined && !isSelfSigned(draft));
  const keyId = wantsKeyId ? issuerKeyId(draft) : undefined;
  if (wantsKeyId && !keyId && (wanted.keyid === 'always' || !wanted.issuer)) {
    refuse("the issuer's certificate has no subjectKeyIdentifier");
  }
  if (wanted.issuer !== 'always' && (!wanted.issuer || keyId)) return keyId && { keyId };
  return {
    keyId,
    issuer: [{ type: 'directoryName', value: certificate.issuer }],
    serialNumber: certificate.serialNumber,
  };
}

const isItem = ({ name, value = '' }: Item, wanted: RegExp): boolean => wanted.test(`${name}:${value}`);

function subjectEmails(draft: Draft, moves: boolean): GeneralName[] {
  const subject = draft.subject ?? refuse('there is no subject to take an e-mail address from');
  const addresses = subject.getAll(EMAIL_ADDRESS);
  if (moves && addresses.length > 0) {
    const rdns = subject.rdns.map((attributes) => attributes.filter(({ oid }) => oid !== EMAIL_ADDRESS));
    draft.subject = Name.from(rdns.filter(({ length }) => length > 0));
  }
  return addresses.map((value) => ({ type: 'email', value }));
}

/** RFC 5280 section 4.2.1.6 forbids an empty list, which copying from nothing would leave. */
const unlessEmpty = (names: GeneralName[]): GeneralName[] | undefined => (names.length > 0 ? names : undefined);

export function subjectAltName(text: string, draft: Draft): GeneralName[] | undefined {
  return unlessEmpty(
    items(text, draft).flatMap((item) =>
      isItem(item, /^email(?:\.[^:]*)?:(?:copy|move)$/i)
        ? subjectEmails(draft, item.value === 'move')
        : generalName(item, draft),
    ),
  );
}

export function issuerAltName(text: string, draft: Draft): GeneralName[] | undefined {
  const issuerNames = (): readonly GeneralName[] => {
    const extensions = draft.self ? draft.extensions() : draft.issuer?.extensions;
    return (extensions ?? refuse('there is no issuer to copy from')).get('subjectAltName') ?? [];
  };
  return unlessEmpty(
    items(text, draft).flatMap((item) =>
      isItem(item, /^issuer(?:\.[^:]*)?:copy$/i) ? issuerNames() : generalName(item, draft),
    ),
  );
}
