import { CipherbayError } from '@cipherbay/core';
import { parseConfig } from '@cipherbay/core/config';
import { keyJson } from '@cipherbay/core/keys/formats';
import { createSpkac, Spkac, spkacText } from '@cipherbay/pki/ca';
import { printText, publicKeyPem } from '../certificates/printing.ts';
import { defineCommand, type Flags, type Invocation } from '../../framework/command.ts';
import { inFlag, jsonFlag, outFlag } from '../../framework/common-flags.ts';
import { loadPrivateKey } from '../../io/keys.ts';
import { passinFlag, readPassword } from '../../io/password.ts';
import { keyformFlag } from '../keys/flags.ts';

const spkacFlags = {
  ...inFlag,
  ...outFlag,
  key: { value: 'file', help: 'Make an SPKAC with this private key' },
  ...keyformFlag,
  ...passinFlag,
  challenge: { value: 'text', help: 'The challenge of a new SPKAC' },
  digest: { value: 'digest', help: 'Digest to sign with; md5 for an RSA key by default, and otherwise SHA-2' },
  spkac: { value: 'name', help: 'Name of the variable to read; SPKAC by default' },
  spksect: { value: 'section', help: 'Section that holds the variable' },
  verify: { help: 'Check its signature' },
  noout: { help: 'Do not print it' },
  pubkey: { help: 'Write its public key' },
  ...jsonFlag,
} as const satisfies Flags;

type Call = Invocation<typeof spkacFlags>;

async function create(call: Call): Promise<void> {
  const { flags, registry, io } = call;
  const key = await loadPrivateKey(call, flags.key, { password: readPassword(io, flags.passin) });
  // Netscape's format began with MD5 and RSA, and its readers may know nothing else.
  const { digest = key.supports({ scheme: 'rsa-pkcs1', digest: 'md5' }) ? 'md5' : undefined, challenge } = flags;
  const spkac = await createSpkac(registry, { key, digest, challenge, unsafeAllowWeakDigest: true });
  io.output(flags.out).print(`SPKAC=${spkac.toBase64()}\n`);
}

async function inspect({ flags, registry, io }: Call): Promise<void> {
  const file = parseConfig(io.read(flags.in), { source: io.nameOf(flags.in) });
  const spkac = new Spkac(file.require(flags.spksect ?? 'default', flags.spkac ?? 'SPKAC'));
  const output = io.output(flags.out);
  if (flags.json) {
    const { challenge, signatureParams: signature } = spkac;
    output.printJson({ publicKey: keyJson(registry, spkac.publicKey(registry)), challenge, signature });
  } else if (!flags.noout) printText(output, spkacText(spkac));
  if (flags.verify) {
    if (!(await spkac.verify(registry, { unsafeAllowWeakDigest: true })))
      throw new CipherbayError('ERR_BAD_SIGNATURE', 'Signature Failure: it does not match the key and challenge');
    io.stderr.print('Signature OK\n');
  }
  if (flags.pubkey) output.print(publicKeyPem(spkac.publicKeyInfo));
}

export default defineCommand({
  flags: spkacFlags,
  run: (call) => (call.flags.key === undefined ? inspect(call) : create(call)),
});
