// Makes an EVP_PKEY from a key's values. OpenSSL's decoders take longer than a signature, so no DER is involved.
import type { Pointer } from '../binding/functions.ts';
import { checkRange, sizeOf } from '../binding/lengths.ts';
import { type Library, SCRATCH_SIZE } from '../binding/library.ts';

/** A number is big-endian. A string is hex, in whole bytes. */
export type Field = readonly [name: string, type: 'number' | 'text' | 'bytes', value: Uint8Array | string];

export type KeyType = 'RSA' | 'EC' | 'ED25519' | 'ED448' | 'X25519' | 'X448';

const DATA_TYPES = { number: 2, text: 4, bytes: 5 };
/** OSSL_PARAM: the name's address, the data's type, its address, its size and the size returned, in 8 bytes each. */
const PARAM_SIZE = 40;
const KEYPAIR = 0x87;

/** What makes keys of a type, if the library has them. */
export function importerOf(library: Library, type: KeyType): Pointer | undefined {
  return library.once(type, () => {
    const { call } = library;
    const context = call.EVP_PKEY_CTX_new_from_name(null, type, null);
    if (context && call.EVP_PKEY_fromdata_init(context) > 0) return context;
    call.EVP_PKEY_CTX_free(context);
    return null;
  });
}

const lengthOf = (value: Field[2]): number => (typeof value === 'string' ? value.length >> 1 : sizeOf(value));

/** Fills the scratch memory, whose first word is left for a result. Returns how much of it is used. */
function writeFields(
  { scratch, scratchAddress, scratchWords, scratchText }: Library,
  fields: readonly Field[],
): number {
  let at = 8 + PARAM_SIZE * (fields.length + 1);
  const end = fields.reduce((sum, [name, , value]) => sum + name.length + lengthOf(value) + 2, at);
  checkRange(end, 'the size of a key', 0, SCRATCH_SIZE);
  scratch.fill(0, 0, end);
  let word = 1;
  for (const [name, type, value] of fields) {
    const size = lengthOf(value);
    scratchWords[word] = scratchAddress + BigInt(at);
    for (let i = 0; i < name.length; i++) scratch[at + i] = name.charCodeAt(i);
    at += name.length + 1;
    scratchWords[word + 1] = BigInt(DATA_TYPES[type]);
    scratchWords[word + 2] = scratchAddress + BigInt(at);
    scratchWords[word + 3] = BigInt(size);
    if (typeof value === 'string') scratchText.write(value, at, size, 'hex');
    else scratch.set(value, at);
    if (type === 'number') scratch.subarray(at, at + size).reverse();
    at += size + 1;
    word += PARAM_SIZE / 8;
  }
  return end;
}

/** The caller must free it. */
export function importKey(library: Library, type: KeyType, fields: readonly Field[]): Pointer {
  const { call, scratch, scratchAddress, scratchWords } = library;
  const importer = library.made(importerOf(library, type), `find ${type} keys`);
  const used = writeFields(library, fields);
  const status = call.EVP_PKEY_fromdata(importer, scratchAddress, KEYPAIR, scratchAddress + 8n);
  const key = scratchWords[0]!;
  scratch.fill(0, 0, used);
  library.check(status, `import the ${type} key`);
  return key;
}

/** The caller must not free it. It is one object for each thread, good until the next call for that algorithm. */
export function lendPeer(library: Library, algorithm: string, make: () => Pointer, publicKey: Uint8Array): Pointer {
  const peer = library.made(library.once(`${algorithm} peer`, make), 'make a key');
  library.check(
    library.call.EVP_PKEY_set1_encoded_public_key(peer, publicKey, sizeOf(publicKey)),
    "read the peer's key",
  );
  return peer;
}
