import { bigIntToBytes, bytesToBigInt, concatBytes, toHex } from '@cipherbay/core/bytes';
import { describeCurve, encodeSignature, keyNames } from '@cipherbay/core/engine';
import { importPrivateKey, importPublicKey } from '@cipherbay/core/keys';
import { bytes, expectHex, expectVerdict, Skip } from './expect.js';

const OCTET_TYPES = { 'ED-25519': 'ed25519', 'ED-448': 'ed448', Curve25519: 'x25519', Curve448: 'x448' };
const RSA_SCHEMES = { 'pkcs1v1.5': 'rsa-pkcs1', pss: 'rsa-pss', 'ansx9.31': 'rsa-x931' };

const integer = (hex) => bytesToBigInt(bytes(hex));
/** At least `size` bytes: a value that is out of range keeps its length. */
const padded = (hex, size) => bigIntToBytes(integer(hex), Math.max(size, bigIntToBytes(integer(hex)).length));
const groupOf = ({ p, q, g }) => ({ p: integer(p), q: integer(q), g: integer(g) });
const signatureOf = ({ r, s }) => encodeSignature(integer(r), integer(s));

/** A damaged key is one of NIST's ways to make a case that must fail. */
async function verdict(attempt) {
  try {
    return (await attempt()) ?? true;
  } catch (error) {
    if (error.code === 'ERR_INVALID_KEY') return false;
    throw error;
  }
}

function messageOf(test) {
  if (test.randomValue) throw new Skip('randomized hashing (SP 800-106)');
  return bytes(test.message);
}

function curveOf(name) {
  const curve = name.toLowerCase();
  if (!keyNames('curve').includes(curve)) throw new Skip('binary curves');
  return curve;
}

function ecPublic(registry, name, { qx, qy }) {
  const curve = curveOf(name);
  const point = concatBytes([Uint8Array.of(4), ...[qx, qy].map((hex) => padded(hex, describeCurve(curve).size))]);
  return importPublicKey(registry, { type: 'ec', curve, point });
}

function ecPrivate(registry, name, d) {
  const curve = curveOf(name);
  return importPrivateKey(registry, { type: 'ec', curve, scalar: padded(d, describeCurve(curve).size) });
}

async function ecdsaVerify({ registry, group, test }) {
  const key = ecPublic(registry, group.curve, test);
  const digest = registry.digest(group.hashAlg);
  // FIPS 186-5 takes twice as much of SHAKE as the registry gives by default.
  const verify = digest.info.xof
    ? () =>
        key.verifyDigest(
          { scheme: 'ecdsa', digest: 'none' },
          digest.hash(messageOf(test), 2 * digest.info.size),
          signatureOf(test),
        )
    : () => key.verify({ scheme: 'ecdsa', digest: group.hashAlg }, messageOf(test), signatureOf(test));
  expectVerdict(await verdict(verify), test);
}

/** Our nonces are random, so NIST's signature and our own are both verified. */
async function ecdsaSign({ registry, match, group, test }) {
  const [key, message] = [await ecPrivate(registry, group.curve, group.d), messageOf(test)];
  const params = { scheme: 'ecdsa', digest: group.hashAlg };
  if (match[1]) expectHex(await key.sign({ ...params, deterministic: true }, message), toHex(signatureOf(test)));
  for (const signature of [signatureOf(test), await key.sign(params, message)]) {
    expectVerdict(await ecPublic(registry, group.curve, group).verify(params, message, signature), {});
  }
}

async function ecKeyGen({ registry, group, test }) {
  expectVerdict(
    (await ecPrivate(registry, group.curve, test.d)).publicKey.equals(ecPublic(registry, group.curve, test)),
    {},
  );
}

async function ecAgreement({ registry, group, test }) {
  const curve = curveOf(group.curve ?? group.domainParameterGenerationMode);
  if (group.scheme) throw new Skip('key agreement schemes other than the primitive');
  const peer = ecPublic(registry, curve, { qx: test.publicServerX, qy: test.publicServerY });
  expectHex(await (await ecPrivate(registry, curve, test.privateIut)).derive(peer), test.z);
}

async function dhAgreement({ registry, group, test }) {
  if (group.scheme !== 'dhEphem') throw new Skip('MQV');
  const domain = { type: 'dhx', parameters: groupOf(group) };
  const key = await importPrivateKey(registry, { ...domain, x: integer(test.ephemeralPrivateIut) });
  const peer = importPublicKey(registry, { ...domain, y: integer(test.ephemeralPublicServer) });
  expectVerdict(await verdict(async () => bytesToBigInt(await key.derive(peer)) === integer(test.z)), test);
}

async function dsaVerify({ registry, group, test }) {
  const key = importPublicKey(registry, { type: 'dsa', parameters: groupOf(group), y: integer(test.y) });
  expectVerdict(
    await verdict(() => key.verify({ scheme: 'dsa', digest: group.hashAlg }, messageOf(test), signatureOf(test))),
    test,
  );
}

/** The files for signing hold no private key, so their signatures are verified too. */
async function rsaVerify({ registry, group, test }) {
  const { sigType, hashAlg: digest, saltLen: saltLength, maskFunction } = group;
  if (/shake/i.test(digest + maskFunction)) throw new Skip('RSA with SHAKE');
  const key = importPublicKey(registry, { type: 'rsa', n: integer(group.n), e: integer(group.e) });
  const params = { scheme: RSA_SCHEMES[sigType], digest, ...(sigType === 'pss' && { saltLength }) };
  expectVerdict(
    await verdict(() => key.verify(params, messageOf(test), padded(test.signature, group.modulo / 8))),
    test,
  );
}

const octetPrivate = (registry, { curve }, hex) =>
  importPrivateKey(registry, { type: OCTET_TYPES[curve], privateKey: bytes(hex) });
const octetPublic = (registry, { curve }, hex) =>
  importPublicKey(registry, { type: OCTET_TYPES[curve], publicKey: bytes(hex) });

function pureEddsa(group, test) {
  if (group.preHash || test.context) throw new Skip('EdDSA with a prehash or a context');
  return { scheme: 'eddsa' };
}

async function octetKeyGen({ registry, group, test }) {
  const key = await octetPrivate(registry, group, test.d ?? test.privateKey);
  expectHex(key.publicKey.data.publicKey, test.q ?? test.publicKey);
}

async function eddsaSign({ registry, group, test }) {
  const params = pureEddsa(group, test);
  expectHex(await (await octetPrivate(registry, group, group.d)).sign(params, messageOf(test)), test.signature);
}

async function eddsaVerify({ registry, group, test }) {
  const key = octetPublic(registry, group, test.q);
  expectVerdict(await key.verify(pureEddsa(group, test), messageOf(test), bytes(test.signature)), test);
}

async function xdhAgreement({ registry, group, test }) {
  const key = await octetPrivate(registry, group, test.privateIut);
  expectHex(await key.derive(octetPublic(registry, group, test.publicServer)), test.z);
}

async function latticeKeyGen({ registry, group, test }) {
  const seed = bytes(test.seed ?? test.d + test.z);
  const { publicKey, expanded } = (
    await importPrivateKey(registry, { type: group.parameterSet.toLowerCase(), seed })
  ).export();
  expectHex(publicKey, test.pk ?? test.ek, 'the public key');
  expectHex(expanded, test.sk ?? test.dk, 'the private key');
}

async function mlDsaVerify({ registry, group, test }) {
  if (group.signatureInterface !== 'external' || group.preHash !== 'pure')
    throw new Skip('HashML-DSA and the internal interface');
  const key = importPublicKey(registry, { type: group.parameterSet.toLowerCase(), publicKey: bytes(test.pk) });
  expectVerdict(
    await key.verify({ scheme: 'ml-dsa', context: bytes(test.context) }, messageOf(test), bytes(test.signature)),
    test,
  );
}

/** The randomness of an encapsulation cannot be chosen, so NIST's ciphertext and our own are both decapsulated. */
async function mlKem({ registry, group, test }) {
  const data = { type: group.parameterSet.toLowerCase(), publicKey: bytes(test.ek), expanded: bytes(test.dk) };
  if (group.function === 'encapsulationKeyCheck')
    return expectVerdict(await verdict(() => importPublicKey(registry, data).check()), test);
  const key = await importPrivateKey(registry, data);
  if (group.function === 'decapsulationKeyCheck') return expectVerdict(await verdict(() => key.check()), test);
  expectHex(await key.decapsulate(bytes(test.c)), test.k);
  const { ciphertext, sharedSecret } = await key.publicKey.encapsulate();
  expectVerdict(Buffer.from(sharedSecret).equals(await key.decapsulate(ciphertext)), {});
}

const keyCheck = (keyOf) => async (context) => expectVerdict(await verdict(() => keyOf(context).check()), context.test);

export const publicKeyHandlers = [
  [/^RSA\/sig(Gen|Ver)$/, rsaVerify],
  [/^DSA\/sigVer$/, dsaVerify],
  [/^KAS-FFC-SSC$/, dhAgreement],
  [/^ECDSA\/keyGen$/, ecKeyGen],
  [/^ECDSA\/keyVer$/, keyCheck(({ registry, group, test }) => ecPublic(registry, group.curve, test))],
  [/^(Det)?ECDSA\/sigGen$/, ecdsaSign],
  [/^ECDSA\/sigVer$/, ecdsaVerify],
  [/^KAS-ECC(-SSC|\/CDH-Component)$/, ecAgreement],
  [/^(EDDSA|XECDH)\/keyGen$/, octetKeyGen],
  [/^EDDSA\/keyVer$/, keyCheck(({ registry, group, test }) => octetPublic(registry, group, test.q))],
  [/^EDDSA\/sigGen$/, eddsaSign],
  [/^EDDSA\/sigVer$/, eddsaVerify],
  [/^XECDH\/SSC$/, xdhAgreement],
  [/^ML-(KEM|DSA)\/keyGen$/, latticeKeyGen],
  [/^ML-DSA\/sigVer$/, mlDsaVerify],
  [/^ML-KEM\/encapDecap$/, mlKem],
];
