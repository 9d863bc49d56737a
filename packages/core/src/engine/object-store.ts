import type { PrivateKeyData, PublicKeyData } from '../keys/data.ts';
import type { KeyStoreContext, KeyStoreOptions } from './public-key.ts';

/** Something in an engine's store. A `token` is a container, whose URI can be listed in turn. */
export interface StoredObject {
  /** Names this object and no other, and holds no PIN. */
  readonly uri: string;
  readonly kind: 'token' | 'private key' | 'public key' | 'certificate' | 'secret key' | 'data';
  readonly label?: string;
  readonly id?: Uint8Array;
  /** Of a private or public key, where the store can tell. */
  readonly publicKey?: PublicKeyData;
  /** DER. */
  readonly certificate?: Uint8Array;
  /** Whether a private key was made in the store and could never leave it. */
  readonly neverExtractable?: boolean;
}

export interface StoreContents {
  readonly privateKey?: PrivateKeyData;
  readonly publicKey?: PublicKeyData;
  /** DER. The first is the key's own, and any others are its chain. */
  readonly certificates?: readonly Uint8Array[];
}

export interface ObjectSearchOptions extends KeyStoreOptions {
  /** Leaves out objects of other kinds. */
  readonly kinds?: readonly StoredObject['kind'][];
}

/** The management of a key store. `import` and `delete` return the objects that they made or removed. */
export interface ObjectStore {
  list(uri: string, options?: ObjectSearchOptions & KeyStoreContext): Promise<StoredObject[]>;
  /** Stores all of the contents or none, and replaces nothing. */
  import(uri: string, contents: StoreContents, options?: KeyStoreOptions): Promise<StoredObject[]>;
  delete(uri: string, options?: ObjectSearchOptions): Promise<StoredObject[]>;
}
