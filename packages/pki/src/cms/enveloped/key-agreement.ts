// KeyAgreeRecipientInfo: ECDH (RFC 5753), X25519 and X448 (RFC 8418), and Diffie-Hellman (RFC 3370 section 4.1.1).

import { CipherbayError, type Registry } from '@cipherbay/core';
import { algorithmIdentifier, der, oids } from '@cipherbay/core/asn1';
import { hasParameters, parametersOf } from '@cipherbay/core/internal/encoding';
import { bigIntToBytes, wipe } from '@cipherbay/core/bytes';
import { x942Kdf, x963Kdf } from '@cipherbay/core/kdf';
import {
  describeKey,
  generateKey,
  hasForm,
  importPublicKey,
  type KeySpec,
  type PrivateKey,
  type PublicKey,
} from '@cipherbay/core/keys';
import { decodeSpki } from '@cipherbay/core/keys/formats';
import { toPublicKeyInfo } from '../../issuing/sign.ts';
import type { Certificate } from '../../x509/certificate.ts';
import { type CertificateId, identifies } from '../certificate-id.ts';
import { SMIME } from '../identifiers.ts';
import { type KeyWrap, keyWrap, unlessWrongKey } from './key-wrap.ts';
import type { InfoOf } from './structure.ts';

interface Scheme {
  readonly oid: string;
  readonly kdf: 'x963' | 'x942' | 'hkdf';
  readonly digest: string;
  /** Every supported curve has a cofactor of one, so this changes only the name. */
  readonly cofactor?: boolean;
}

const SHA2 = ['sha224', 'sha256', 'sha384', 'sha512'];
const SCHEMES: readonly Scheme[] = [
  { oid: '1.3.133.16.840.63.0.2', kdf: 'x963', digest: 'sha1' },
  { oid: '1.3.133.16.840.63.0.3', kdf: 'x963', digest: 'sha1', cofactor: true },
  ...SHA2.map((digest, i): Scheme => ({ oid: `1.3.132.1.11.${i}`, kdf: 'x963', digest })),
  ...SHA2.map((digest, i): Scheme => ({ oid: `1.3.132.1.14.${i}`, kdf: 'x963', digest, cofactor: true })),
  ...SHA2.slice(1).map((digest, i): Scheme => ({ oid: `${SMIME}.3.${19 + i}`, kdf: 'hkdf', digest })),
  { oid: `${SMIME}.3.5`, kdf: 'x942', digest: 'sha1' },
];

/** Turns the shared secret into the key that wraps, and wipes the secret. */
function wrappingKey(
  registry: Registry,
  secret: Uint8Array,
  scheme: Scheme,
  wrap: KeyWrap,
  ukm?: Uint8Array,
): Uint8Array {
  const { kdf, digest } = scheme;
  const length = wrap.info.keyLength;
  const info = der.sequence(
    algorithmIdentifier.write(wrap.identifier),
    der.explicit(0, ukm && der.octets(ukm)),
    der.explicit(2, der.octets(bigIntToBytes(BigInt(8 * length), 4))),
  );
  try {
    if (kdf === 'x942') return x942Kdf(registry, secret, { digest, length, wrap: wrap.info.name, partyUInfo: ukm });
    if (kdf === 'x963') return x963Kdf(registry, secret, { digest, length, info });
    return registry.hkdf(digest).derive(ukm ?? new Uint8Array(0), secret, info, length);
  } finally {
    wipe(secret);
  }
}

/** The two forms of ECDH agree where the cofactor is 1, and only the plain one is computed. */
function checkCofactor({ cofactor }: { readonly cofactor?: boolean }, { data }: PublicKey): void {
  const info = describeKey(data);
  if (cofactor && info.form === 'curve' && info.cofactor !== 1n)
    throw new CipherbayError('ERR_UNSUPPORTED', `cofactor ECDH on ${info.displayName} is not supported`);
}

function ephemeralSpec({ data }: PublicKey): KeySpec {
  if (data.type === 'ec') return { type: 'ec', curve: data.curve, description: data.description };
  if (data.type === 'dhx' || data.type === 'dh') return { type: data.type, parameters: data.parameters };
  if (data.type === 'x25519' || data.type === 'x448') return { type: data.type };
  throw new CipherbayError('ERR_KEY_USAGE', `cannot encrypt for a key of type ${data.type}; RSA, EC and DH keys serve`);
}

export interface AgreementChoices {
  /** The digest of the key derivation: SHA-256 by default. Diffie-Hellman has only SHA-1. */
  readonly kdfDigest?: string;
  /** Names the cofactor form of ECDH. */
  readonly cofactor?: boolean;
  /** The key wrap; by default the one that matches the cipher. */
  readonly wrap?: string;
}

export async function agreeWith(
  registry: Registry,
  { peer, id, contentKey }: { peer: PublicKey; id: CertificateId; contentKey: Uint8Array },
  choices: AgreementChoices & { readonly wrap: string },
): Promise<InfoOf<'agreement'>> {
  const spec = ephemeralSpec(peer);
  // RFC 8551 section 2.3: HKDF is what every reader must have for X25519.
  const kdf = hasForm(spec, 'finite-field') ? 'x942' : spec.type === 'ec' ? 'x963' : 'hkdf';
  const digest = registry.catalogue.get('digest', choices.kdfDigest ?? (kdf === 'x942' ? 'sha1' : 'sha256')).name;
  const scheme = SCHEMES.find((row) => row.kdf === kdf && row.digest === digest && !row.cofactor === !choices.cofactor);
  if (!scheme) throw new CipherbayError('ERR_UNSUPPORTED', `CMS has no ${peer.type} key agreement with ${digest}`);
  const wrap = keyWrap(registry, choices.wrap);
  const ephemeral = await generateKey(registry, spec);
  const { algorithm, key: publicKey } = toPublicKeyInfo(ephemeral.publicKey);
  checkCofactor(scheme, peer);
  const secret = await ephemeral.derive(peer).finally(() => ephemeral.destroy());
  const key = wrappingKey(registry, secret, scheme, wrap);
  const encryptedKey = registry.cipher(wrap.info.name).encrypt(key, undefined, contentKey);
  wipe(key);
  return {
    version: 3,
    originator: { type: 'key', value: { algorithm: { oid: algorithm.oid }, publicKey } },
    algorithm: { oid: scheme.oid, parameters: algorithmIdentifier.write(wrap.identifier) },
    keys: [{ id, encryptedKey }],
  };
}

interface Party {
  readonly key: PrivateKey;
  readonly certificate?: Certificate;
  /** Certificates among which a static originator is looked for. */
  readonly originators: readonly Certificate[];
  readonly signal?: AbortSignal;
}

function originatorKey(registry: Registry, { originator }: InfoOf<'agreement'>, party: Party): PublicKey {
  if (originator.type !== 'key') {
    const found = party.originators.find((certificate) => identifies(originator, certificate));
    if (!found) throw new CipherbayError('ERR_INVALID_ARGUMENT', "the originator's certificate is needed to decrypt");
    return found.publicKey(registry);
  }
  // RFC 5753 section 7.1.2: the sender may leave the recipient's own domain parameters unsaid.
  const own = toPublicKeyInfo(party.key.publicKey).algorithm;
  const { algorithm, publicKey } = originator.value;
  // RFC 5753 section 7.2. The first byte of a hybrid point is 6 or 7.
  if (party.key.type === 'ec' && (publicKey[0] === 6 || publicKey[0] === 7))
    throw new CipherbayError('ERR_INVALID_KEY', "the originator's point is in the hybrid form, which CMS forbids");
  const complete = hasParameters(algorithm) ? algorithm : { ...own, oid: algorithm.oid };
  return importPublicKey(
    registry,
    decodeSpki(der.sequence(algorithmIdentifier.write(complete), der.bitString(publicKey)), { registry }),
  );
}

export async function openAgreement(
  registry: Registry,
  info: InfoOf<'agreement'>,
  party: Party,
): Promise<Uint8Array | undefined> {
  const { certificate } = party;
  const mine = info.keys.filter(({ id }) => !certificate || identifies(id, certificate));
  if (mine.length === 0) return undefined;
  const scheme = SCHEMES.find(({ oid }) => oid === info.algorithm.oid);
  if (!scheme)
    throw new CipherbayError(
      'ERR_UNSUPPORTED',
      `the key agreement ${oids.longName(info.algorithm.oid)} is not supported`,
    );
  const wrap = keyWrap(registry, algorithmIdentifier.read(parametersOf(info.algorithm, 'key agreement')));
  checkCofactor(scheme, party.key.publicKey);
  const secret = await party.key.derive(originatorKey(registry, info, party), { signal: party.signal });
  const key = wrappingKey(registry, secret, scheme, wrap, info.ukm);
  let found;
  for (const { encryptedKey } of mine) {
    found ??= await unlessWrongKey(() => registry.cipher(wrap.info.name).decrypt(key, undefined, encryptedKey));
  }
  wipe(key);
  return found;
}
