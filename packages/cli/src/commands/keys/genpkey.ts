import {
  generateKey,
  hasForm,
  importPrivateKey,
  type KeySpec,
  type KeyType,
  type PrivateKey,
  type PrivateKeyInput,
} from '@cipherbay/core/keys';
import {
  keyText,
  keyParametersText,
  type KeyParameters,
  readKeyParameters,
  writeKeyParameters,
} from '@cipherbay/core/keys/formats';
import { defineCommand, type Flags, type Invocation, usageError } from '../../framework/command.ts';
import { configFlag, quietFlag } from '../../framework/common-flags.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import { keyCipherFlag, keyOutformFlag, keyUri, orPrompt, savePrivateKey, savePublicKey } from '../../io/keys.ts';
import { readPassword } from '../../io/password.ts';
import { encoptFlag, latticeFormOf } from './encoder-options.ts';
import { keySpecFrom, keyTypeNamed, pkeyoptFlag, withProgress } from './generation-options.ts';

const declared = {
  algorithm: {
    value: 'name',
    help: 'RSA, RSA-PSS, EC, SM2, ED25519, ED448, X25519, X448, DSA, DH, DHX, ML-KEM-768, ML-DSA-65, SLH-DSA-SHA2-128s...',
  },
  paramfile: { value: 'file', help: 'Generate a key with these parameters' },
  ...pkeyoptFlag,
  genparam: { help: 'Generate parameters instead of a key' },
  out: {
    value: 'file',
    help: 'Output file, or the URI under which a token or service is to generate and keep the key',
  },
  outpubkey: { value: 'file', help: 'Write the public key to this file too' },
  ...keyOutformFlag,
  ...keyCipherFlag,
  pass: { value: 'source', help: "Password for the output, or the token's PIN" },
  text: { help: 'Print the key or parameters as text too' },
  ...quietFlag,
  verbose: { help: 'Show progress on a terminal, which is the default' },
  ...encoptFlag,
  ...configFlag,
} as const satisfies Flags;

type Call = Invocation<typeof declared>;

function origin({ flags, registry, io }: Call): KeyType | KeyParameters {
  const { algorithm, paramfile } = flags;
  if (algorithm !== undefined && paramfile === undefined) return keyTypeNamed(registry, algorithm);
  if (algorithm !== undefined || paramfile === undefined) throw usageError('give either -algorithm or -paramfile');
  if (flags.genparam) throw usageError('-genparam needs -algorithm, not -paramfile');
  return readKeyParameters(io.read(paramfile), { source: io.nameOf(paramfile), registry });
}

/** The ML-KEM or ML-DSA key of `-pkeyopt hexseed:`, which makes the same key each time. */
async function keyFromSeed({ flags, registry }: Call, type: KeyType | KeyParameters): Promise<PrivateKey | undefined> {
  if (typeof type !== 'string' || !type.startsWith('ml-')) return undefined;
  const options = new NamedOptions('pkeyopt', flags.pkeyopt);
  const seed = options.bytes('seed');
  options.finish(type.toUpperCase());
  return seed && importPrivateKey(registry, { type, seed } as PrivateKeyInput);
}

function saveParameters({ flags, io }: Call, spec: KeySpec): void {
  if (!(spec.type === 'ec' || hasForm(spec, 'finite-field')))
    throw usageError(`${spec.type.toUpperCase()} keys have no parameters to generate`);
  // OpenSSL ignores -outform here.
  io.output(flags.out).print(writeKeyParameters(spec));
  if (flags.text) io.output(flags.out).print(keyParametersText(spec));
}

export default defineCommand({
  flags: declared,
  async run(call) {
    const { flags, registry, io } = call;
    const from = origin(call);
    const latticeForm = latticeFormOf(flags.encopt);
    const password = readPassword(io, flags.pass);
    const uri = keyUri(call, flags.out);
    if (flags.genparam && (uri || flags.cipher || flags.outpubkey))
      throw usageError('-genparam writes parameters only, to a file and unencrypted');
    if (uri && flags.cipher) throw usageError('a key in a token is not written out, so it takes no cipher');
    // An output that cannot be written is better found before a long search than after it.
    if (!uri) io.output(flags.out, { secret: !flags.genparam });
    const publicOutput = flags.outpubkey === undefined ? undefined : io.output(flags.outpubkey);

    const seeded = uri ? undefined : await keyFromSeed(call, from);
    const spec = await withProgress(call, (options) =>
      keySpecFrom(registry, from, seeded ? [] : flags.pkeyopt, options),
    );
    if (flags.genparam) return saveParameters(call, spec);
    const pin = orPrompt(io, password, 'PIN');
    const key =
      seeded ?? (await withProgress(call, (options) => generateKey(registry, spec, { ...options, uri, pin })));
    if (uri) io.tellOnFailure(`the key was made all the same, and is at ${uri}`);
    else
      await savePrivateKey(call, flags.out, key, {
        outform: flags.outform,
        cipher: flags.cipher,
        password,
        latticeForm,
        traditional: flags.outform === 'DER' && !flags.cipher && /^(?:rsa|dsa|ec)$/.test(key.type),
      });
    if (publicOutput) savePublicKey(call, flags.outpubkey, key.publicKey, { outform: flags.outform });
    if (flags.text) io.output(uri ? undefined : flags.out).print(keyText(uri ? key.publicKey.data : key.export()));
  },
});
