import type { Registry, StoredObject } from '@cipherbay/core';
import { importPublicKey, type PrivateKey, type PublicKey } from '@cipherbay/core/keys';
import type { KeyParameters } from '@cipherbay/core/keys/formats';
import { Certificate, type Crl } from '@cipherbay/pki';

export type EntryKind = StoredObject['kind'] | 'name' | 'CRL' | 'parameters';

/** Something that `storeutl` found, in a file, a folder or a token. */
export interface Entry extends Partial<Pick<StoredObject, 'uri' | 'label' | 'id' | 'neverExtractable'>> {
  readonly kind: EntryKind;
  /** Only a file gives this; a token gives the public half. */
  readonly privateKey?: PrivateKey;
  readonly publicKey?: PublicKey;
  readonly certificate?: Certificate;
  readonly crl?: Crl;
  readonly parameters?: KeyParameters;
  /** What a name or a token holds, with `-r`. */
  readonly entries?: readonly Entry[];
}

export const isContainer = ({ kind }: Entry): boolean => kind === 'name' || kind === 'token';

/** A damaged object is listed without its contents, so that it hides no other and can be deleted. */
function unlessDamaged<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

export function entryOf(registry: Registry, { publicKey, certificate, ...object }: StoredObject): Entry {
  return {
    ...object,
    publicKey: publicKey && unlessDamaged(() => importPublicKey(registry, publicKey)),
    certificate: certificate && unlessDamaged(() => new Certificate(certificate)),
  };
}
