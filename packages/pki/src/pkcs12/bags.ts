// Opens the safes of a file, and the bags in them.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { type Asn1Element, type Infer, oids, openAsn1, parseAsn1 } from '@cipherbay/core/asn1';
import { copyBytes } from '@cipherbay/core/bytes';
import {
  type CostBudget,
  decodePbe,
  encryptedPrivateKeyInfo,
  type Pbe,
  pbeDecrypt,
} from '@cipherbay/core/internal/formats';
import type { Attribute } from '../extensions/fields.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { describePbe } from './describe.ts';
import {
  authenticatedSafe,
  BAG_TYPES,
  DATA,
  ENCRYPTED_DATA,
  encryptedData,
  FRIENDLY_NAME,
  LOCAL_KEY_ID,
  safeContents,
  typedValue,
  X509_CERTIFICATE,
  X509_CRL,
} from './structure.ts';

/** One item in a PKCS#12 file. */
export interface Pkcs12Bag {
  readonly type: 'key' | 'certificate' | 'crl' | 'secret' | 'other';
  /** The type of the value in a secret bag, or of a bag or value that is not known. */
  readonly oid: string;
  /** Plain PKCS#8 for a key, and empty for one that was left unopened. */
  readonly der: Uint8Array;
  /** How a key was encrypted, in OpenSSL's words. */
  readonly protection?: string;
  readonly name?: string;
  readonly localKeyId?: Uint8Array;
  readonly attributes: readonly Attribute[];
}

/** A group of bags that are encrypted together, or not at all. */
export interface Pkcs12Safe {
  /** How it was encrypted, in OpenSSL's words. */
  readonly protection?: string;
  readonly bags: readonly Pkcs12Bag[];
}

const MAX_NESTING = 8;
const NOTHING = new Uint8Array(0);

/** As OpenSSL does, this passes over padding after the element. */
const firstElement = (bytes: Uint8Array, name: string): Asn1Element => openAsn1(bytes, { name }).next();

/** A label of the wrong type is left out, since the bag is of use without it. */
function labelsOf(attributes: readonly Attribute[]): Pick<Pkcs12Bag, 'name' | 'localKeyId' | 'attributes'> {
  const first = (oid: string): Asn1Element | undefined => {
    const value = attributes.find((attribute) => attribute.oid === oid)?.values[0];
    return value && parseAsn1(value, { name: oids.shortName(oid) });
  };
  // Windows counts a terminator as part of the name.
  const name = unlessMalformed(() => first(FRIENDLY_NAME)?.string().replace(/\0$/, ''));
  return { name, localKeyId: unlessMalformed(() => first(LOCAL_KEY_ID)?.octets()), attributes };
}

/** One pass over a file with one password. It goes on past what does not decrypt, and counts, for the diagnosis. */
export class Unpacker {
  opened = 0;
  failed = 0;
  readonly #registry: Registry;
  readonly #password: Uint8Array;
  readonly #budget: CostBudget;
  readonly #skipKeys: boolean;

  constructor(registry: Registry, password: Uint8Array, budget: CostBudget, skipKeys: boolean) {
    this.#registry = registry;
    this.#password = password;
    this.#budget = budget;
    this.#skipKeys = skipKeys;
  }

  safes(content: Uint8Array): Pkcs12Safe[] {
    return authenticatedSafe.read(firstElement(content, 'PKCS#12 contents')).map(({ type, value }) => {
      const element = parseAsn1(value, { name: 'PKCS#12 safe' });
      if (type === DATA) return { bags: this.#bags(element.octets(), 0) };
      if (type !== ENCRYPTED_DATA) throw notUnderPassword(type);
      const { algorithm, data } = encryptedData.read(element).content;
      const pbe = decodePbe(this.#registry, algorithm);
      const plaintext = this.#decrypt(pbe, data);
      return { protection: describePbe(pbe), bags: plaintext ? this.#bags(plaintext, 0) : [] };
    });
  }

  #decrypt(pbe: Pbe, data: Uint8Array): Uint8Array | undefined {
    const plaintext = pbeDecrypt(this.#registry, pbe, this.#password, data, this.#budget);
    if (plaintext) this.opened++;
    else this.failed++;
    return plaintext;
  }

  #bags(contents: Uint8Array, depth: number): Pkcs12Bag[] {
    if (depth > MAX_NESTING)
      throw new CipherbayError('ERR_LIMIT', `the bags nest past the depth limit of ${MAX_NESTING}`);
    return safeContents
      .read(parseAsn1(contents, { name: 'PKCS#12 bags' }))
      .flatMap((bag) =>
        bag.type === BAG_TYPES.safeContents
          ? this.#bags(bag.value, depth + 1)
          : [{ ...this.#contents(bag), ...labelsOf(bag.attributes ?? []) }],
      );
  }

  #contents({ type: oid, value }: Infer<typeof safeContents>[number]): Omit<Pkcs12Bag, 'attributes'> {
    const element = parseAsn1(value, { name: oids.shortName(oid) });
    switch (oid) {
      case BAG_TYPES.key:
        return { type: 'key', oid, der: this.#skipKeys ? NOTHING : copyBytes(value) };
      case BAG_TYPES.shroudedKey: {
        const { algorithm, data } = encryptedPrivateKeyInfo.read(element);
        const pbe = decodePbe(this.#registry, algorithm);
        const der = this.#skipKeys ? undefined : this.#decrypt(pbe, data);
        return { type: 'key', oid, der: der ?? NOTHING, protection: describePbe(pbe) };
      }
      case BAG_TYPES.certificate:
      case BAG_TYPES.crl: {
        const inner = typedValue.read(element);
        if (inner.type !== X509_CERTIFICATE && inner.type !== X509_CRL)
          return { type: 'other', oid: inner.type, der: inner.value };
        const der = firstElement(parseAsn1(inner.value, { name: 'PKCS#12 bag' }).octets(), 'PKCS#12 bag').bytes;
        return { type: inner.type === X509_CRL ? 'crl' : 'certificate', oid, der };
      }
      case BAG_TYPES.secret: {
        const inner = typedValue.read(element);
        return { type: 'secret', oid: inner.type, der: inner.value };
      }
      default:
        return { type: 'other', oid, der: value };
    }
  }
}

export function notUnderPassword(contentType: string): CipherbayError {
  const message = `PKCS#12 protected by a public key (${oids.longName(contentType)}) instead of a password is not supported`;
  return new CipherbayError('ERR_UNSUPPORTED', message);
}
