// The secrets of TLS 1.2 and below, RFC 5246 sections 6.3, 7.4.9 and 8.1.

import type { Digest, Registry } from '@cipherbay/core';
import { concatBytes, wipe } from '@cipherbay/core/bytes';
import { tlsPrf } from '@cipherbay/core/kdf';
import type { Randoms } from '../messages/key-exchange.ts';
import type { CipherSuite } from '../protocol/suites.ts';
import { TLS10, TLS12 } from '../protocol/versions.ts';
import { NONCE_LENGTH, Tls12AeadProtection } from '../record/aead.ts';
import { ByteQueue } from '../record/byte-queue.ts';
import { CbcProtection } from '../record/cbc.ts';
import type { RecordProtection } from '../record/record.ts';
import { encode, opaque } from '../wire/codec.ts';
import type { BySide } from './schedule13.ts';
import type { Transcript } from './transcript.ts';

export const MASTER_SECRET_LENGTH = 48;
const VERIFY_DATA_LENGTH = 12;

/** What the two hellos settle. */
export interface Terms12 {
  readonly version: number;
  readonly suite: CipherSuite;
  readonly randoms: Randoms;
  /** RFC 7627. */
  readonly extendedMasterSecret: boolean;
  /** RFC 7366. */
  readonly encryptThenMac: boolean;
}

export class MasterSecret {
  readonly terms: Terms12;
  readonly bytes: Uint8Array;
  readonly #registry: Registry;
  readonly #digest: Digest;

  /** Takes `bytes` over. */
  constructor(registry: Registry, terms: Terms12, bytes: Uint8Array) {
    this.terms = terms;
    this.bytes = bytes;
    this.#registry = registry;
    this.#digest = registry.digest(terms.version === TLS12 ? terms.suite.digest : 'md5-sha1');
  }

  /** The transcript must end with the ClientKeyExchange. Wipes `premaster`. */
  static derive(registry: Registry, terms: Terms12, premaster: Uint8Array, transcript: Transcript): MasterSecret {
    const first = new MasterSecret(registry, terms, premaster);
    const bytes = terms.extendedMasterSecret
      ? first.#prf('extended master secret', [transcript.hash(first.#digest)], MASTER_SECRET_LENGTH)
      : first.#prf('master secret', [terms.randoms.client, terms.randoms.server], MASTER_SECRET_LENGTH);
    wipe(premaster);
    return new MasterSecret(registry, terms, bytes);
  }

  finished(sender: 'client' | 'server', transcript: Transcript): Uint8Array {
    return this.#prf(`${sender} finished`, [transcript.hash(this.#digest)], VERIFY_DATA_LENGTH);
  }

  /** The protection of what each side writes. */
  protections(): BySide<RecordProtection> {
    const { version, suite, randoms, encryptThenMac } = this.terms;
    const { cipher, mac } = suite;
    const macLength = mac ? this.#registry.digest(mac).info.size : 0;
    const cbcIvLength = cipher.kind === 'cbc' && version === TLS10 ? cipher.blockSize : 0;
    const ivLength = cipher.kind === 'aead' ? NONCE_LENGTH - cipher.explicitNonceLength : cbcIvLength;
    const length = 2 * (macLength + cipher.keyLength + ivLength);
    const keyBlock = this.#prf('key expansion', [randoms.server, randoms.client], length);

    const unused = new ByteQueue();
    unused.push(keyBlock);
    const cut = (size: number): BySide<Uint8Array> => ({ client: unused.take(size), server: unused.take(size) });
    const [macKeys, keys, ivs] = [cut(macLength), cut(cipher.keyLength), cut(ivLength)];
    const protect = (side: 'client' | 'server'): RecordProtection => {
      if (cipher.kind === 'aead') return new Tls12AeadProtection(this.#registry, cipher, keys[side], ivs[side]);
      const parameters = { cipher, macDigest: mac!, version, encryptThenMac };
      return new CbcProtection(this.#registry, parameters, { macKey: macKeys[side], key: keys[side], iv: ivs[side] });
    };
    const protections = { client: protect('client'), server: protect('server') };
    wipe(keyBlock);
    return protections;
  }

  /** RFC 5705 section 4. No context differs from an empty one. */
  export(label: string, context: Uint8Array | undefined, length: number): Uint8Array {
    const { client, server } = this.terms.randoms;
    return this.#prf(label, context ? [client, server, encode(opaque(2), context)] : [client, server], length);
  }

  #prf(label: string, seed: readonly Uint8Array[], length: number): Uint8Array {
    const digest = this.#digest.info.name;
    return tlsPrf(this.#registry, this.bytes, { digest, label, seed: concatBytes(seed), length });
  }
}
