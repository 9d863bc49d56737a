// What the commands that make certificates and requests have in common.

import type { OidTable } from '@cipherbay/core/asn1';
import type { PrivateKey } from '@cipherbay/core/keys';
import { CipherbayError } from '@cipherbay/core';
import {
  type Certificate,
  type CertificateRequest,
  type Extensions,
  Name,
  nameAttribute,
  type SigningOptions,
} from '@cipherbay/pki';
import { addDays, parseCaTime, splitSlashName } from '@cipherbay/pki/internal';
import { type Flags, type FlagValues, type Services, usageError } from '../../framework/command.ts';
import { loadCertificate } from '../../io/certificates.ts';
import type { Io } from '../../io/io.ts';
import { keyUri, loadPrivateKey } from '../../io/keys.ts';
import { signatureParams } from '../keys/scheme-options.ts';

export const issuingFlags = {
  subj: { value: 'name', help: 'Set the subject, as /type=value/type=value' },
  set_serial: { value: 'number', help: 'Serial number, in decimal or with 0x; random by default' },
  copy_extensions: {
    value: 'mode',
    choices: ['none', 'copy', 'copyall'],
    help: 'Carry extensions over between a request and a certificate; none by default',
  },
  CA: { value: 'file', help: 'Issue under this CA certificate' },
  CAkey: { value: 'file', help: "The CA's key; by default it is in the -CA file" },
  digest: { any: 'digest', help: 'Use this digest, such as -sha384' },
  vfyopt: {
    value: 'name:value',
    repeat: true,
    help: 'distid:ID for an SM2 request; any other names its own parameters',
  },
} as const satisfies Flags;

export const validityFlags = {
  not_before: { value: 'date', help: 'Start of validity, as [CC]YYMMDDHHMMSSZ or today; now by default' },
  not_after: { value: 'date', help: 'End of validity; it overrides -days' },
} as const satisfies Flags;

const DEFAULT_DAYS = 30;

/** As in OpenSSL, `-days` counts from now, even where `-not_before` is given. */
export function validityOf(
  io: Io,
  flags: FlagValues<typeof validityFlags> & { readonly days: number | undefined },
): { notBefore: Date; notAfter: Date } {
  const now = new Date();
  const [notBefore = now, end] = (['not_before', 'not_after'] as const).map((flag) => {
    const text = flags[flag];
    const date = text === undefined ? undefined : text === 'today' ? now : parseCaTime(text);
    if (date || text === undefined) return date;
    throw usageError(`-${flag} takes a time as [CC]YYMMDDHHMMSSZ, or today, and "${text}" is invalid`);
  });
  if (end && flags.days !== undefined) io.warn('warning: -not_after overrides -days');
  return { notBefore, notAfter: end ?? addDays(now, flags.days ?? DEFAULT_DAYS) };
}

/** A digest that the user names is the opt-in that the library asks for. */
export function signingWith(key: PrivateKey, sigopt: readonly string[], digest: string | undefined): SigningOptions {
  return {
    key,
    signature: signatureParams(key.publicKey, sigopt, { digest, signer: key }),
    unsafeAllowWeakDigest: true,
  };
}

export function parseSerial(text: string | undefined, flag = '-set_serial'): bigint | undefined {
  if (text === undefined) return undefined;
  if (!/^-?(?:\d+|0x[\da-f]+)$/i.test(text))
    throw usageError(`${flag} takes a decimal number, or hex after 0x, not "${text}"`);
  return text.startsWith('-') ? -BigInt(text.slice(1)) : BigInt(text);
}

/** The argument of `-set_serial`, for a certificate that is about to be issued. */
export function chosenSerial(io: Io, text: string | undefined): bigint | undefined {
  const serial = parseSerial(text);
  if (serial !== undefined && serial < 0n)
    io.warn('warning: the serial number is negative, which RFC 5280 forbids; Go and others refuse such a certificate');
  return serial;
}

/** The argument of `-subj`. As in OpenSSL, an empty value or an unknown type is left out with a warning. */
export function parseSubject(io: Io, text: string, oids: OidTable, tags?: readonly number[]): Name {
  const rdns = splitSlashName(text).map((pairs) =>
    pairs.flatMap(([type, value]) => {
      const oid = /^[\d.]+$/.test(type) ? type : oids.find(type)?.oid;
      if (oid && value) return [nameAttribute(oid, value, tags)];
      io.warn(
        `warning: ${type} is left out of the subject: ${oid ? 'it has no value' : 'it is not a known attribute'}`,
      );
      return [];
    }),
  );
  return Name.from(rdns.filter(({ length }) => length > 0));
}

export async function loadIssuer(
  services: Services,
  { CA, CAkey }: { readonly CA: string; readonly CAkey: string | undefined },
  password: Uint8Array | undefined,
): Promise<{ issuer: Certificate; key: PrivateKey }> {
  const issuer = await loadCertificate(services, CA, { password });
  const beside = keyUri(services, CA)?.replace(/\btype=cert\b/, 'type=private') ?? CA;
  return { issuer, key: await loadPrivateKey(services, CAkey ?? beside, { password, certificate: issuer }) };
}

/** Fails unless the request is signed by its own key. */
export async function checkRequest(
  { registry }: Services,
  request: CertificateRequest,
  vfyopt: readonly string[],
): Promise<void> {
  const params = vfyopt.length > 0 && signatureParams(request.publicKey(registry), vfyopt, { verifying: true });
  const sm2Id = params && params.scheme === 'sm2' ? params.id : undefined;
  if (await request.verify(registry, { unsafeAllowWeakDigest: true, sm2Id })) return;
  throw new CipherbayError(
    'ERR_BAD_SIGNATURE',
    'certificate request self-signature verify failure: it does not match the contents',
  );
}

/** Clients match host names against subjectAltName alone, so a certificate that lost it is of no use to a server. */
export function warnIfNamesDropped(io: Io, request: CertificateRequest, issued: Extensions): void {
  if (!request.extensions.find('subjectAltName') || issued.find('subjectAltName')) return;
  io.warn("warning: the request's subjectAltName is not in the certificate; -copy_extensions copy keeps it");
}
