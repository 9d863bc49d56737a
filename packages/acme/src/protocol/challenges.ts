// What both sides know of the three challenges: RFC 8555 sections 8.3 and 8.4, and RFC 8737.

import type { Registry } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { toBase64Url } from '@cipherbay/core/internal';
import type { Extension } from '@cipherbay/pki';

export const CHALLENGE_TYPES = ['http-01', 'dns-01', 'tls-alpn-01'] as const;
export type ChallengeType = (typeof CHALLENGE_TYPES)[number];

export const HTTP_PATH = '/.well-known/acme-challenge/';
export const ALPN_PROTOCOL = 'acme-tls/1';

const digestOf = (registry: Registry, keyAuthorization: string): Uint8Array =>
  registry.digest('sha256').hash(encodeUtf8(keyAuthorization));

export const dnsRecord = (
  registry: Registry,
  host: string,
  keyAuthorization: string,
): { name: string; value: string } => ({
  name: `_acme-challenge.${host}`,
  value: toBase64Url(digestOf(registry, keyAuthorization)),
});

export const alpnExtension = (registry: Registry, keyAuthorization: string): Extension => ({
  oid: '1.3.6.1.5.5.7.1.31',
  critical: true,
  value: der.octets(digestOf(registry, keyAuthorization)),
});
