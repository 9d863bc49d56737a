import { checkArgument } from '../arguments.ts';
import * as der from '../asn1/der.ts';
import type { Bytes } from '../bytes/data.ts';
import { checkRegistry } from '../check-registry.ts';
import { CipherbayError } from '../errors.ts';
import type { OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import { checkBytes } from '../bytes/checks.ts';
import { EMPTY } from '../symmetric/checks.ts';
import { expandBlocks, uint32 } from '../symmetric/kdf.ts';
import { checkKdfCall, hashParts, KDF_NAMES, type KdfOptions } from './digest-kdfs.ts';

export interface X942KdfOptions extends KdfOptions {
  /** The key wrap that the output is for, such as `aes-128-wrap`. */
  readonly wrap: string;
  /** CMS's user keying material. */
  readonly partyUInfo?: Uint8Array;
  readonly partyVInfo?: Uint8Array;
  /** The default is the size of the wrap's key in bits, as four bytes, unless `useKeyBits` is false. */
  readonly suppPubInfo?: Uint8Array;
  readonly useKeyBits?: boolean;
  readonly suppPrivInfo?: Uint8Array;
  /** Fields that are already in DER, which go before the others. OpenSSL calls this `acvp-info`. */
  readonly encodedInfo?: Uint8Array;
}

const NAMES: OptionNames<X942KdfOptions, KdfOptions> = {
  wrap: 'string',
  partyUInfo: 'bytes',
  partyVInfo: 'bytes',
  suppPubInfo: 'bytes',
  useKeyBits: 'boolean',
  suppPrivInfo: 'bytes',
  encodedInfo: 'bytes',
};

/** The ASN.1 KDF of ANSI X9.42 (RFC 2631 section 2.1.2), which CMS uses after Diffie-Hellman. */
export function x942Kdf(registry: Registry, secret: Uint8Array, options: X942KdfOptions): Bytes {
  checkRegistry('x942Kdf', registry);
  checkArgument(secret, 'secret', 'bytes');
  checkKdfCall('x942Kdf', registry, options, KDF_NAMES, NAMES);
  const digest = registry.digest(options.digest, options);
  const { name, mode, oid, keyLength } = registry.catalogue.get('cipher', options.wrap);
  if (mode !== 'wrap' || !oid) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the X9.42 KDF needs a key wrap, which ${name} is not`);
  }
  const suppPubInfo = options.suppPubInfo ?? (options.useKeyBits === false ? undefined : uint32(8 * keyLength));
  const fields = [options.partyUInfo, options.partyVInfo, suppPubInfo, options.suppPrivInfo].map((field, number) =>
    der.explicit(number, field === undefined ? field : der.octets(checkBytes(field, 'each info'))),
  );
  const encodedInfo = checkBytes(options.encodedInfo ?? EMPTY, 'each info');
  return expandBlocks(options.length, (counter) => {
    const keyInfo = der.sequence(der.oid(oid), der.octets(uint32(counter)));
    return hashParts(digest, secret, der.sequence(keyInfo, encodedInfo, ...fields));
  });
}
