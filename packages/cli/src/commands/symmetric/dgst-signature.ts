// dgst -sign, -verify and -prverify. It is loaded only for them, so that hashing starts without the key code.

import type { PublicKey, SignatureParams, Signer } from '@cipherbay/core/keys';
import { type Services, usageError } from '../../framework/command.ts';
import { loadPrivateKey, loadPublicKey } from '../../io/keys.ts';
import { readPassword } from '../../io/password.ts';
import { signatureParams } from '../keys/scheme-options.ts';

type Call = Services & {
  readonly flags: Readonly<
    Record<'digest' | 'sign' | 'verify' | 'prverify' | 'signature' | 'passin' | 'out', string | undefined>
  > & {
    readonly sigopt: readonly string[];
  };
};

function paramsFor({ flags: { digest, sigopt } }: Call, key: PublicKey, verifying: boolean): SignatureParams {
  const params = signatureParams(key, sigopt, { digest, verifying });
  if (digest !== undefined && !('digest' in params))
    throw usageError(`${key.type} signs the message itself, so it takes no digest`);
  return params;
}

export async function signing(call: Call): Promise<{ label: string; digestName: string; create(): Signer }> {
  const key = await loadPrivateKey(call, call.flags.sign, { password: readPassword(call.io, call.flags.passin) });
  const params = paramsFor(call, key.publicKey, false);
  const names = [key.type.toUpperCase()];
  if ('digest' in params) names.push(call.registry.catalogue.get('digest', params.digest).displayName);
  return { label: names.join('-'), digestName: names.at(-1)!, create: () => key.createSigner(params) };
}

/** Returns the exit status. */
export async function verifyFile(call: Call, option: 'verify' | 'prverify', file: string | undefined): Promise<number> {
  const { flags, io } = call;
  if (flags.signature === undefined) throw usageError(`-${option} needs -signature`);
  const options = { password: readPassword(io, flags.passin) };
  const key =
    option === 'verify'
      ? await loadPublicKey(call, flags.verify, options)
      : (await loadPrivateKey(call, flags.prverify, options)).publicKey;
  const signature = io.read(flags.signature);
  const verifier = key.createVerifier(paramsFor(call, key, true));
  await io.feed(file, verifier);
  const verified = await verifier.final(signature);
  // A failing command leaves its output file as it was, so the verdict goes where it can be seen.
  io.output(verified ? flags.out : undefined).print(verified ? 'Verified OK\n' : 'Verification failure\n');
  return verified ? 0 : 1;
}
