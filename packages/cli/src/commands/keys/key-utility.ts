// What pkeyutl and rsautl share: the key, and the operations on one block of input.

import { CipherbayError } from '@cipherbay/core';
import { hexDump } from '@cipherbay/core/internal';
import { hasForm, type PrivateKey, type PublicKey } from '@cipherbay/core/keys';
import { type Flags, type FlagValues, type Services, usageError } from '../../framework/command.ts';
import { inFlag, outFlag } from '../../framework/common-flags.ts';
import type { NamedOptions } from '../../framework/named-options.ts';
import { loadPrivateKey, loadPublicKey } from '../../io/keys.ts';
import { passinFlag, readPassword } from '../../io/password.ts';
import { keyformFlag } from './flags.ts';
import { paddingMode, readEncryptionOptions, readSignatureOptions } from './scheme-options.ts';

export const utilityFlags = {
  ...inFlag,
  ...outFlag,
  inkey: { value: 'file', help: 'The key: a private key, unless -pubin or -certin says otherwise' },
  ...keyformFlag,
  ...passinFlag,
  pubin: { help: 'The key is a public key' },
  certin: { help: 'The key is that of a certificate' },
  rev: { help: 'Reverse the order of the input bytes' },
  hexdump: { help: 'Print the output as a hex dump' },
  asn1parse: { help: 'Print the output as ASN.1' },
} as const satisfies Flags;

export type UtilityCall = Services & { readonly flags: FlagValues<typeof utilityFlags> };

/** The most that DSA and ECDSA take unhashed. They would ignore the rest without a word. */
const LONGEST_DIGEST = 64;
const RAW = { scheme: 'rsa-raw' } as const;

function keyPath({ flags }: UtilityCall): string {
  if (flags.inkey === undefined) throw usageError('-inkey is needed');
  return flags.inkey;
}

export function privateKeyOf(call: UtilityCall): Promise<PrivateKey> {
  const { flags, io } = call;
  if (flags.pubin || flags.certin)
    throw usageError('this operation needs a private key, so it takes neither -pubin nor -certin');
  return loadPrivateKey(call, keyPath(call), { password: readPassword(io, flags.passin) });
}

export async function publicKeyOf(call: UtilityCall): Promise<PublicKey> {
  const { flags, registry, io } = call;
  if (!flags.pubin && !flags.certin) return (await privateKeyOf(call)).publicKey;
  const password = readPassword(io, flags.passin);
  if (!flags.certin) return loadPublicKey(call, keyPath(call), { password });
  const { loadCertificate } = await import('../../io/certificates.ts');
  return (await loadCertificate(call, keyPath(call), { password })).publicKey(registry);
}

export function inputOf({ flags, io }: UtilityCall): Uint8Array {
  return flags.rev ? io.readData(flags.in).toReversed() : io.readData(flags.in);
}

export const isUnpadded = (key: PublicKey, options: NamedOptions): boolean =>
  key.type === 'rsa' && paddingMode(key, options) === 'none';

export function checkIsDigest(key: PublicKey, input: Uint8Array): Uint8Array {
  if (hasForm(key.data, 'rsa') || input.length <= LONGEST_DIGEST) return input;
  throw new CipherbayError('ERR_DATA_LENGTH', 'the input is too long to be a digest; use -rawin to have it hashed');
}

/** Reads the options, refuses those left over, and only then lets the operation run. */
export function settled<T extends { scheme: string }>(options: NamedOptions, params: T): T {
  options.finish(params.scheme);
  return params;
}

export function signBlock(key: PrivateKey, options: NamedOptions, input: Uint8Array): Promise<Uint8Array> {
  if (isUnpadded(key.publicKey, options)) return key.decrypt(settled(options, RAW), input);
  const params = settled(options, readSignatureOptions(key.publicKey, options, { defaultDigest: 'none' }));
  return key.signDigest(params, checkIsDigest(key.publicKey, input));
}

export function recoverBlock(key: PublicKey, options: NamedOptions, signature: Uint8Array): Promise<Uint8Array> {
  if (isUnpadded(key, options)) return key.encrypt(settled(options, RAW), signature);
  const params = settled(options, readSignatureOptions(key, options, { defaultDigest: 'none' }));
  if (params.scheme === 'rsa-pkcs1' || params.scheme === 'rsa-x931')
    return key.recover(signature, { scheme: params.scheme, digest: params.digest });
  throw new CipherbayError('ERR_KEY_USAGE', `nothing can be recovered from a signature of ${params.scheme}`);
}

export function encryptBlock(key: PublicKey, options: NamedOptions, input: Uint8Array): Promise<Uint8Array> {
  return key.encrypt(settled(options, readEncryptionOptions(key, options)), input);
}

export function decryptBlock(key: PrivateKey, options: NamedOptions, input: Uint8Array): Promise<Uint8Array> {
  return key.decrypt(settled(options, readEncryptionOptions(key.publicKey, options)), input);
}

export async function writeResult(
  { flags, io }: UtilityCall,
  result: Uint8Array,
  { secret = false } = {},
): Promise<void> {
  const output = io.output(flags.out, { secret });
  if (flags.asn1parse) (await import('../../io/asn1.ts')).printAsn1(output, result, { indent: true, dump: Infinity });
  else output.print(flags.hexdump ? hexDump(result) : result);
}
