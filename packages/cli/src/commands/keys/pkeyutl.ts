import { decodeUtf8, equalBytes, toHex } from '@cipherbay/core/bytes';
import type { PublicKey } from '@cipherbay/core/keys';
import { defineCommand, type Flags, type Invocation, lastOf, usageError } from '../../framework/command.ts';
import { configFlag } from '../../framework/common-flags.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import { loadPublicKey } from '../../io/keys.ts';
import { askPassword, readPassword } from '../../io/password.ts';
import { keyForm } from './flags.ts';
import { pkeyoptFlag } from './generation-options.ts';
import { readSignatureOptions, signsMessages } from './scheme-options.ts';
import { deriveKey } from '../kdf/kdf-table.ts';
import {
  checkIsDigest,
  decryptBlock,
  encryptBlock,
  inputOf,
  isUnpadded,
  privateKeyOf,
  publicKeyOf,
  recoverBlock,
  settled,
  signBlock,
  utilityFlags,
  writeResult,
} from './key-utility.ts';
import { derivation } from './pkeyutl-derive.ts';

const declared = {
  sign: { help: 'Sign the input, which is a digest unless -rawin is given (the default)' },
  verify: { help: 'Verify the signature in -sigfile' },
  verifyrecover: { help: 'Verify an RSA signature and write the data in it' },
  encrypt: { help: 'Encrypt with the public key' },
  decrypt: { help: 'Decrypt with the private key' },
  derive: { help: 'Agree on a secret with -peerkey' },
  encap: { help: 'Make a secret for an ML-KEM key, and write its ciphertext' },
  decap: { help: 'Recover the secret from an ML-KEM ciphertext' },
  kdf: { value: 'name', help: 'Derive a key with HKDF, TLS1-PRF or scrypt instead' },
  ...utilityFlags,
  rawin: { help: 'The input is the whole message' },
  digest: { value: 'name', help: 'The digest for -rawin, which this implies; SHA-256 by default' },
  sigfile: { value: 'file', help: 'The signature to verify' },
  peerkey: { value: 'file', help: "The peer's public key" },
  peerform: keyForm,
  secret: { value: 'file', help: 'Where -encap and -decap write the secret' },
  kdflen: { value: 'bytes', integer: { min: 1 }, help: 'The length that -kdf derives, or the most that -derive does' },
  ...pkeyoptFlag,
  pkeyopt_passin: { value: 'name[:source]', repeat: true, help: 'A parameter whose value is read as a password is' },
  engine_impl: { help: 'Use -engine for the operation too, which is always so' },
  ...configFlag,
} as const satisfies Flags;

type Call = Invocation<typeof declared>;
type Operation = (call: Call, options: NamedOptions) => Promise<number | void>;

/** EdDSA and the post-quantum schemes have no other way to take it. */
function takesMessage({ flags }: Call, key: PublicKey): boolean {
  const isPure = signsMessages(key);
  if (isPure && flags.digest !== undefined)
    throw usageError(`${key.type} signs the message itself, so it takes no -digest`);
  if (flags.rev && (isPure || flags.rawin)) throw usageError('-rev cannot be used on a whole message');
  return isPure || flags.rawin;
}

const sign: Operation = async (call, options) => {
  const key = await privateKeyOf(call);
  if (!takesMessage(call, key.publicKey)) return writeResult(call, await signBlock(key, options, inputOf(call)));
  const signer = key.createSigner(
    settled(options, readSignatureOptions(key.publicKey, options, { digest: call.flags.digest })),
  );
  await call.io.feed(call.flags.in, signer);
  return writeResult(call, await signer.final());
};

async function isVerified(call: Call, options: NamedOptions): Promise<boolean> {
  const { flags, io } = call;
  const [key, signature] = [await publicKeyOf(call), io.read(flags.sigfile)];
  if (isUnpadded(key, options)) return equalBytes(await recoverBlock(key, options, signature), inputOf(call));
  const whole = takesMessage(call, key);
  const context = { digest: flags.digest, defaultDigest: whole ? undefined : 'none', verifying: true };
  const params = settled(options, readSignatureOptions(key, options, context));
  if (!whole) return key.verifyDigest(params, checkIsDigest(key, inputOf(call)), signature);
  const verifier = key.createVerifier(params);
  await io.feed(flags.in, verifier);
  return verifier.final(signature);
}

const verify: Operation = async (call, options) => {
  const verified = await isVerified(call, options);
  if (verified) return call.io.output(call.flags.out).print('Signature Verified Successfully\n');
  call.io.stdout.print('Signature Verification Failure\n');
  return 1;
};

const derive: Operation = async (call, options) => {
  const key = await privateKeyOf(call);
  const finish = derivation(call.registry, key, options, call.flags.kdflen);
  return writeResult(call, finish(await key.derive(await loadPublicKey(call, call.flags.peerkey))), { secret: true });
};

const kdf: Operation = (call, options) => {
  const key = deriveKey(call.registry, call.flags.kdf!, options, call.flags.kdflen!);
  if (key.length > call.flags.kdflen!)
    throw usageError(`this gives ${key.length} bytes, so it needs -kdflen ${key.length}`);
  return writeResult(call, key, { secret: true });
};

const encap: Operation = async (call, options) => {
  if (call.flags.secret === undefined) throw usageError('-encap needs -secret, the file for the secret');
  options.finish('ML-KEM');
  const { ciphertext, sharedSecret } = await (await publicKeyOf(call)).encapsulate();
  call.io.output(call.flags.secret, { secret: true }).print(sharedSecret);
  return writeResult(call, ciphertext);
};

const decap: Operation = async (call, options) => {
  options.finish('ML-KEM');
  const secret = await (await privateKeyOf(call)).decapsulate(inputOf(call));
  return writeResult({ ...call, flags: { ...call.flags, out: call.flags.secret ?? call.flags.out } }, secret, {
    secret: true,
  });
};

const OPERATIONS = {
  sign,
  verify,
  derive,
  encap,
  decap,
  verifyrecover: async (call, options) =>
    writeResult(call, await recoverBlock(await publicKeyOf(call), options, inputOf(call))),
  encrypt: async (call, options) =>
    writeResult(call, await encryptBlock(await publicKeyOf(call), options, inputOf(call))),
  decrypt: async (call, options) =>
    writeResult(call, await decryptBlock(await privateKeyOf(call), options, inputOf(call)), { secret: true }),
  kdf,
} satisfies Record<string, Operation>;

function checkFlags({ flags }: Call, operation: string): void {
  const pairs = [
    ['verify', 'sigfile'],
    ['derive', 'peerkey'],
    ['kdf', 'kdflen'],
  ] as const;
  for (const [name, flag] of pairs) {
    if (operation === name && flags[flag] === undefined) throw usageError(`-${name} needs -${flag}`);
    const isTaken = operation === name || (operation === 'derive' && flag === 'kdflen');
    if (!isTaken && flags[flag] !== undefined) throw usageError(`-${flag} is only for -${name}`);
  }
  if (flags.rawin && operation !== 'sign' && operation !== 'verify')
    throw usageError('-rawin and -digest are only for -sign and -verify');
  if (flags.secret !== undefined && !operation.endsWith('cap'))
    throw usageError('-secret is only for -encap and -decap');
}

async function optionsOf({ flags, io }: Call): Promise<NamedOptions> {
  const texts = flags.pkeyopt.map((text) => (flags.kdf === undefined ? text : text.replace(/^md:/, 'digest:')));
  for (const text of flags.pkeyopt_passin) {
    const [, name = '', source] = /^([^:]*)(?::(.*))?$/s.exec(text)!;
    const value = readPassword(io, source) ?? (await askPassword(io, `Enter ${name}:`));
    // The input of a KDF need not be text.
    texts.push(/^(?:pass|key|secret|salt)$/.test(name) ? `hex${name}:${toHex(value)}` : `${name}:${decodeUtf8(value)}`);
  }
  return new NamedOptions('pkeyopt', texts);
}

export default defineCommand({
  flags: declared,
  refused: { kemop: 'RSASVE or DHKEM; -encap and -decap take ML-KEM keys' },
  async run(typed) {
    const call = { ...typed, flags: { ...typed.flags, rawin: typed.flags.rawin || typed.flags.digest !== undefined } };
    const names = Object.keys(OPERATIONS) as (keyof typeof OPERATIONS)[];
    const operation = call.flags.kdf === undefined ? (lastOf(call.given, names) ?? 'sign') : 'kdf';
    checkFlags(call, operation);
    return OPERATIONS[operation](call, await optionsOf(call));
  },
});
