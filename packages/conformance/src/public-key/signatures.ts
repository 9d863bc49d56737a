import { bigIntToBytes, bytesToBigInt, concatBytes } from '@cipherbay/core/bytes';
import { decodePoint, decodeSignature, describeCurve, encodeSignature, mod } from '@cipherbay/core/engine';
import type { EcPrivateData, SignatureParams } from '@cipherbay/core/keys';
import { expectBytes, expectTrue } from '../expect.ts';
import { flipped, unaligned } from '../samples.ts';
import { MESSAGE, secretOf, SIGNATURES } from './fixtures.ts';
import { type Behaviours, ifOffered, type Trial, whereOffered } from './trial.ts';

const isDeterministic = (params: SignatureParams): boolean =>
  params.scheme === 'rsa-pss' ? params.saltLength === 0 : params.scheme === 'rsa-pkcs1' || params.scheme === 'eddsa';

/** Each set of parameters, on the whole message and, where it has a digest, on that. */
function routes(trial: Trial): { label: string; params: SignatureParams; digest?: string }[] {
  return trial
    .suitable(SIGNATURES)
    .flatMap(([label, params]) => [
      { label, params },
      ...('digest' in params ? [{ label, params, digest: params.digest }] : []),
    ]);
}

function generalBehaviours(trial: Trial): Behaviours {
  const { registry, tested } = trial;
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
    "accepts OpenSSL's signatures": () =>
      whereOffered(routes(trial), async ({ label, params, digest }) => {
        expectTrue(await verify(params, digest, MESSAGE, trial.answer(label)), `${label}: refused`);
      }),
    'refuses a changed message or signature': () =>
      whereOffered(routes(trial), async ({ label, params, digest }) => {
        const good = trial.answer(label);
        expectTrue(
          !(await verify(params, digest, flipped(MESSAGE, 99), good)),
          `${label}: accepted for another message`,
        );
        for (const bad of [flipped(good, 9), flipped(good, good.length - 9), concatBytes([good, Uint8Array.of(0)])]) {
          expectTrue(!(await verify(params, digest, MESSAGE, bad)), `${label}: a changed signature was accepted`);
        }
      }),
    'makes signatures that are right': () =>
      whereOffered(routes(trial), async ({ label, params, digest }) => {
        const [key, data] = [await trial.privateKey(), input(MESSAGE, digest)];
        const signature = await key[digest ? 'signDigest' : 'sign'](params, data, tested);
        expectBytes(data, input(MESSAGE, digest), `${label}: the input afterwards`);
        if (isDeterministic(params)) expectBytes(signature, trial.answer(label), label);
        else expectTrue(await key.publicKey.verify(params, MESSAGE, signature), `${label}: does not verify`);
      }),
  };
}

function nonceBehaviours(trial: Trial, order: bigint): Behaviours {
  return {
    'never uses a nonce for two messages': () =>
      whereOffered(trial.suitable(SIGNATURES), async ([label, params]) => {
        const key = await trial.privateKey();
        const r = async (message: Uint8Array): Promise<unknown> =>
          decodeSignature(await key.sign(params, message, trial.tested), order)?.r;
        expectTrue(
          (await r(MESSAGE)) !== (await r(flipped(MESSAGE, 0))),
          `${label}: two signatures share r, which gives the key away`,
        );
      }),
  };
}

/** With the private key as the nonce, r is known and the digest can be chosen to give any s. */
function ecdsaBehaviours(trial: Trial, { curve, scalar }: Omit<EcPrivateData, 'point'>): Behaviours {
  const { n, bits, size } = describeCurve(curve);
  const d = bytesToBigInt(scalar);
  const r = (): bigint => decodePoint(describeCurve(curve), trial.answer('public')).x % n;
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
            await trial.publicKey().verify(SIGNATURES.ecdsa!, MESSAGE, encoded, trial.tested),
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
  if (trial.suitable(SIGNATURES).length === 0) return {};
  const secret = secretOf(trial.algorithm);
  return {
    ...generalBehaviours(trial),
    ...(secret.type === 'dsa' && nonceBehaviours(trial, secret.parameters.q)),
    ...(secret.type === 'ec' && {
      ...nonceBehaviours(trial, describeCurve(secret).n),
      ...ecdsaBehaviours(trial, secret),
    }),
  };
}
