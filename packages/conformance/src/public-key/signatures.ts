import { bigIntToBytes, bytesToBigInt, concatBytes } from '@cipherbay/core/bytes';
import { decodePoint, decodeSignature, encodeSignature, mod } from '@cipherbay/core/engine';
import type { DsaPrivateData, EcPrivateData, SignatureParams } from '@cipherbay/core/keys';
import { expectBytes, expectTrue } from '../expect.ts';
import { flipped, unaligned } from '../samples.ts';
import { type Behaviours, ifOffered, skipIfSlow, type Trial, whereOffered } from './trial.ts';
import { type CurveInfo } from '@cipherbay/core';

const isDeterministic = (params: SignatureParams): boolean =>
  params.scheme === 'rsa-pss'
    ? params.saltLength === 0
    : params.scheme === 'rsa-pkcs1' || params.scheme === 'eddsa' || 'deterministic' in params;

/** Differs from the message, which may be empty. */
const another = (message: Uint8Array): Uint8Array =>
  message.length > 0 ? flipped(message, message.length - 1) : Uint8Array.of(0);

/** Each set of parameters, on the whole message and, where a digest of that alone is signed, on the digest. */
function routes(trial: Trial): { label: string; params: SignatureParams; digest?: string }[] {
  return trial
    .suitable(trial.fixture.signatures)
    .flatMap(([label, params]) => [
      { label, params },
      ...('digest' in params && params.scheme !== 'sm2' ? [{ label, params, digest: params.digest }] : []),
    ]);
}

function generalBehaviours(trial: Trial): Behaviours {
  const { registry, tested } = trial;
  const { message: signed, source } = trial.fixture;
  // Verification knows nothing of how a nonce was chosen.
  const verified = routes(trial).filter(({ params }) => !('deterministic' in params));
  const input = (message: Uint8Array, digest?: string): Uint8Array =>
    unaligned(digest ? registry.digest(digest).hash(message) : message, 3);
  const verify = (
    params: SignatureParams,
    digest: string | undefined,
    message: Uint8Array,
    signature: Uint8Array,
  ): Promise<boolean> =>
    trial
      .publicKey()
      [digest ? 'verifyDigest' : 'verify'](params, input(message, digest), unaligned(signature, 1), tested);
  return {
    [`accepts ${source} signatures`]: () =>
      whereOffered(verified, async ({ label, params, digest }) => {
        expectTrue(await verify(params, digest, signed, trial.answer(label)), `${label}: refused`);
      }),
    'refuses a changed message or signature': () =>
      whereOffered(verified, async ({ label, params, digest }) => {
        const good = trial.answer(label);
        expectTrue(!(await verify(params, digest, another(signed), good)), `${label}: accepted for another message`);
        for (const bad of [flipped(good, 9), flipped(good, good.length - 9), concatBytes([good, Uint8Array.of(0)])]) {
          expectTrue(!(await verify(params, digest, signed, bad)), `${label}: a changed signature was accepted`);
        }
      }),
    'makes signatures that are right': () =>
      whereOffered(routes(trial), async ({ label, params, digest }) => {
        skipIfSlow(trial.info, trial.options, /f$/);
        const [key, data] = [await trial.privateKey(), input(signed, digest)];
        const signature = await key[digest ? 'signDigest' : 'sign'](params, data, tested);
        expectBytes(data, input(signed, digest), `${label}: the input afterwards`);
        if (isDeterministic(params)) return expectBytes(signature, trial.answer(label), label);
        expectTrue(await key.publicKey.verify(params, signed, signature), `${label}: does not verify`);
      }),
  };
}

function nonceBehaviours(trial: Trial, order: bigint): Behaviours {
  return {
    'never uses a nonce for two messages': () =>
      whereOffered(trial.suitable(trial.fixture.signatures), async ([label, params]) => {
        const key = await trial.privateKey();
        const r = async (message: Uint8Array): Promise<unknown> =>
          decodeSignature(await key.sign(params, message, trial.tested), order)?.r;
        expectTrue(
          (await r(trial.fixture.message)) !== (await r(another(trial.fixture.message))),
          `${label}: two signatures share r, which gives the key away`,
        );
      }),
  };
}

/** With the private key as the nonce, r is known and the digest can be chosen to give any s. */
function ecdsaBehaviours(trial: Trial, curve: CurveInfo): Behaviours {
  const { n, bits } = curve;
  const size = (bits + 7) >> 3;
  const d = bytesToBigInt((trial.secret() as EcPrivateData).scalar);
  const r = (): bigint => decodePoint(curve, trial.answer('public')).x % n;
  const verify = (z: bigint, s: bigint): Promise<boolean> => {
    const digest = bigIntToBytes(mod(z, n) << BigInt(8 * size - bits), size);
    return trial
      .publicKey()
      .verifyDigest({ scheme: 'ecdsa', digest: 'none' }, digest, encodeSignature(r(), s), trial.tested);
  };
  return {
    'accepts a high s': () =>
      ifOffered(async () => {
        const signature = decodeSignature(trial.answer('ecdsa'), n)!;
        for (const s of [signature.s, n - signature.s]) {
          const encoded = encodeSignature(signature.r, s);
          expectTrue(
            await trial
              .publicKey()
              .verify(trial.fixture.signatures.ecdsa!, trial.fixture.message, encoded, trial.tested),
            's or n - s was refused',
          );
        }
      }),
    'handles the edge cases of verification': () =>
      ifOffered(async () => {
        const cases = {
          's = 1': 1n,
          's = n - 1': n - 1n,
          'a digest of zero': r(),
          'a sum of two equal points': (2n * r()) % n,
        };
        for (const [name, s] of Object.entries(cases)) expectTrue(await verify((s - r()) * d, s), `${name}: refused`);
        expectTrue(!(await verify(-r() * d, 1n)), 'a sum at infinity: accepted');
      }),
  };
}

export function signatureBehaviours(trial: Trial): Behaviours {
  if (trial.suitable(trial.fixture.signatures).length === 0) return {};
  const { info } = trial;
  return {
    ...generalBehaviours(trial),
    ...(info.name === 'dsa' && nonceBehaviours(trial, (trial.secret() as DsaPrivateData).parameters.q)),
    ...(info.form === 'curve' && nonceBehaviours(trial, info.n)),
    ...(info.form === 'curve' && trial.has('ecdsa') && ecdsaBehaviours(trial, info)),
  };
}
