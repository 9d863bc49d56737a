import { type Schema, schema } from '@cipherbay/core/asn1';
import { type KeyPurpose, keyPurposes } from '../extensions/keys.ts';

/** What OpenSSL keeps after the certificate in a `TRUSTED CERTIFICATE`. It is local policy: nothing signs it. */
export interface TrustSettings {
  readonly trusted?: readonly KeyPurpose[];
  readonly rejected?: readonly KeyPurpose[];
  readonly alias?: string;
  readonly keyId?: Uint8Array;
  /** Encoded AlgorithmIdentifiers, which OpenSSL carries along and never uses. */
  readonly other?: readonly Uint8Array[];
}

const { implicit, optional } = schema;

export const trustSettings: Schema<TrustSettings> = schema.sequence({
  trusted: optional(keyPurposes),
  rejected: optional(implicit(0, keyPurposes)),
  alias: optional(schema.string()),
  keyId: optional(schema.octets),
  other: optional(implicit(1, schema.sequenceOf(schema.any))),
});
