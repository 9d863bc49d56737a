// Plain data for JSON.stringify: bytes and serial numbers in hex, dates in ISO 8601 and names as in RFC 4514.

import type { Registry } from '@cipherbay/core';
import { oids, parseAsn1 } from '@cipherbay/core/asn1';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import { isStringTag } from '@cipherbay/core/internal/encoding';
import { toHex } from '@cipherbay/core/bytes';
import { decodeSpki } from '@cipherbay/core/keys/formats';
import { decodeExtension, type Extension } from '../extensions/extensions.ts';
import { extensionName } from '../extensions/table.ts';
import { formatIpAddress } from '../names/ip-address.ts';
import { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import { Crl } from '../x509/crl.ts';
import { CertificateRequest, EXTENSION_REQUESTS } from '../x509/request.ts';
import type { Signed } from '../x509/signed.ts';
import { asCertificate, type CertificateSource } from '../x509/sources.ts';
import { hexInteger } from './characters.ts';
import { unlessMalformed } from '../x509/damage.ts';

export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json | undefined };
export type JsonObject = Readonly<Record<string, Json | undefined>>;

export function plain(value: unknown, key?: string): Json {
  if (value instanceof Uint8Array) return toHex(value);
  if (value instanceof Date || value instanceof Name) return value.toJSON();
  if (typeof value === 'bigint') return key === 'serialNumber' ? hexInteger(value) : String(value);
  if (Array.isArray(value)) return value.map((item) => plain(item));
  if (typeof value !== 'object' || value === null) return value as Json;
  const fields = value as Record<string, unknown>;
  const address = fields.type === 'ip' ? formatIpAddress(fields.value as Uint8Array) : undefined;
  if (address) return { type: 'ip', value: address };
  return Object.fromEntries(Object.entries(fields).map(([name, item]) => [name, plain(item, name)]));
}

/** A damaged date is null, and an absent one is left out. */
function orNull(read: () => Date | undefined): Date | null | undefined {
  return (unlessMalformed(() => [read()]) ?? [null])[0];
}

/** An extension that is unknown or damaged has `der` in place of `value`. */
export function extensionJson({ oid, critical, value: der }: Extension): JsonObject {
  const name = extensionName(oid);
  const value = name && unlessMalformed(() => plain(decodeExtension(name, der)));
  const content = value === undefined ? { der: toHex(der) } : { value };
  return { name: name ?? oids.find(oid)?.shortName, oid, critical, ...content };
}

function publicKeyJson(registry: Registry, owner: Certificate | CertificateRequest): JsonObject {
  const { algorithm, der } = owner.publicKeyInfo;
  const data = unlessMalformed(() => decodeSpki(der, { registry }));
  return {
    algorithm: oids.longName(algorithm.oid),
    type: data?.type,
    bits: unlessMalformed(() => owner.publicKey(registry).bits),
    curve: data?.type === 'ec' ? data.curve : undefined,
    spkiSha256: toHex(registry.digest('sha256').hash(der)),
  };
}

export function signatureJson({ signatureAlgorithm, signature }: Signed): JsonObject {
  return { signatureAlgorithm: oids.longName(signatureAlgorithm.oid), signature: toHex(signature) };
}

/** What `x509 -json` prints for one certificate. */
export function certificateJson(registry: Registry, given: CertificateSource): JsonObject {
  checkRegistry('certificateJson', registry);
  const certificate = asCertificate(given);
  const { version, serialNumber, subject, issuer, trust } = certificate;
  const [notBefore, notAfter] = [orNull(() => certificate.notBefore), orNull(() => certificate.notAfter)];
  const fingerprint = (digest: string): string => toHex(certificate.fingerprint(registry, digest));
  return {
    ...(plain({ version, serialNumber, subject, issuer, notBefore, notAfter, trust }) as JsonObject),
    publicKey: publicKeyJson(registry, certificate),
    extensions: Array.from(certificate.extensions, extensionJson),
    ...signatureJson(certificate),
    fingerprints: { sha1: fingerprint('sha1'), sha256: fingerprint('sha256') },
  };
}

function attributeValue(der: Uint8Array): Json {
  const element = parseAsn1(der, { name: 'request attribute' });
  return (isStringTag(element.tag) ? unlessMalformed(() => element.string()) : undefined) ?? { der: toHex(der) };
}

/** What `req -json` prints. */
export function requestJson(registry: Registry, request: CertificateRequest): JsonObject {
  checkArgument(request, 'request', CertificateRequest);
  return {
    version: request.version,
    subject: request.subject.toString(),
    publicKey: publicKeyJson(registry, request),
    attributes: request.attributes
      .filter(({ oid }) => !EXTENSION_REQUESTS.includes(oid))
      .map(({ oid, values }) => ({ name: oids.find(oid)?.shortName, oid, values: values.map(attributeValue) })),
    extensions: Array.from(request.extensions, extensionJson),
    ...signatureJson(request),
  };
}

/** What `crl -json` prints for one CRL. */
export function crlJson(crl: Crl): JsonObject {
  checkArgument(crl, 'crl', Crl);
  const { version, issuer } = crl;
  const [thisUpdate, nextUpdate] = [orNull(() => crl.thisUpdate), orNull(() => crl.nextUpdate)];
  return {
    ...(plain({ version, issuer, thisUpdate, nextUpdate }) as JsonObject),
    extensions: Array.from(crl.extensions, extensionJson),
    revoked: Array.from(crl.entries, ({ serialNumber, revocationDate, extensions }) => ({
      serialNumber: hexInteger(serialNumber),
      revocationDate: revocationDate.toJSON(),
      extensions: Array.from(extensions, extensionJson),
    })),
    ...signatureJson(crl),
  };
}
