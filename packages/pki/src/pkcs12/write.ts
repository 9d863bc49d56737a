import { type Bytes, CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { der, type Infer, oids, Tag } from '@cipherbay/core/asn1';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import {
  checkArgument,
  checkOptionChoice,
  checkOptionNames,
  checkRegistry,
  type OptionNames,
} from '@cipherbay/core/internal';
import {
  DEFAULT_ITERATIONS,
  encodePkcs8,
  encodeUtf16,
  encryptedPrivateKeyInfo,
  pbeEncrypt,
  withPassword,
} from '@cipherbay/core/internal/formats';
import type { PrivateKey } from '@cipherbay/core/keys';
import type { PbeOptions } from '@cipherbay/core/keys/formats';
import { type Attribute, attribute } from '../extensions/fields.ts';
import type { Certificate } from '../x509/certificate.ts';
import { withSources, type WithSources } from '../x509/sources.ts';
import { createMac, createPbmac1 } from './mac.ts';
import { CREATE_NAMES, PKCS12_FIELDS } from './option-names.ts';
import { type Pkcs12, usableKeyOf } from './read.ts';
import * as structure from './structure.ts';

export interface Pkcs12Input {
  readonly key?: PrivateKey;
  /** In any order: the key's own is found and put first. */
  readonly certificates?: readonly Certificate[];
  /** The friendly name of the key and its certificate. */
  readonly name?: string;
  /** The friendly names of the other certificates, in their order. */
  readonly otherNames?: readonly string[];
}

export interface Pkcs12MacOptions {
  readonly digest?: string;
  readonly iterations?: number;
  readonly password?: PasswordSource;
  /** In bytes, up to 1024. */
  readonly saltLength?: number;
  /** Uses PBMAC1 (RFC 9579), which OpenSSL reads since 3.4. PBKDF2's `digest` is the MAC's by default. */
  readonly pbmac1?: boolean | { readonly digest?: string };
}

export interface CreatePkcs12Options {
  readonly password: PasswordSource;
  /** `modern`, the default, is AES-256 and SHA-256. `legacy` is 3DES, 40-bit RC2 and SHA-1, for old systems. */
  readonly profile?: keyof typeof PROFILES;
  /** For the key, the certificates and the MAC: 600,000 by default, and 2048 in the legacy profile. */
  readonly iterations?: number;
  /** Changes to the profile. `false` leaves that part in the clear. */
  readonly keyEncryption?: PbeOptions | false;
  readonly certificateEncryption?: PbeOptions | false;
  /** Changes to the profile. With `false` anyone can change the file unnoticed. */
  readonly mac?: Pkcs12MacOptions | false;
  /** Makes Java trust every certificate but the key's own for this usage, such as `anyExtendedKeyUsage`. */
  readonly javaTrust?: string;
  /** What Windows reads when it imports the key. */
  readonly windows?: {
    readonly provider?: string;
    readonly machineKeySet?: boolean;
    readonly usage?: 'exchange' | 'signature';
  };
}

const MAC_NAMES: OptionNames<Pkcs12MacOptions> = {
  digest: 'string',
  iterations: 'number',
  password: ['string', 'bytes', 'function'],
  saltLength: 'number',
  pbmac1: ['boolean', 'object'],
};
const MAX_SALT_LENGTH = 1024;
const INPUT_NAMES: OptionNames<Pkcs12Input> = { key: true, certificates: true, name: 'string', otherNames: 'array' };

/** What `readPkcs12` gave may be written again, unless some of it would be lost. */
function checkInput(input: Pkcs12Input & Partial<Pick<Pkcs12, 'identities' | 'crls'>>): void {
  const { identities, crls = [] } = input;
  checkOptionNames('PKCS#12 input', input, INPUT_NAMES, identities ? PKCS12_FIELDS : {});
  if ((identities?.length ?? 0) <= 1 && crls.length === 0) return;
  const message = 'a new PKCS#12 file holds one key and no CRLs; pass only the key and certificates that are wanted';
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

const PROFILES = {
  modern: {
    key: 'aes-256-cbc',
    certificates: 'aes-256-cbc',
    mac: 'sha256',
    iterations: DEFAULT_ITERATIONS,
    saltLength: 16,
  },
  legacy: { key: 'PBE-SHA1-3DES', certificates: 'PBE-SHA1-RC2-40', mac: 'sha1', iterations: 2048, saltLength: 8 },
} as const;

const [CSP_NAME, LOCAL_KEY_SET, KEY_USAGE] = ['1.3.6.1.4.1.311.17.1', '1.3.6.1.4.1.311.17.2', '2.5.29.15'];
const JAVA_TRUSTED_USAGE = '2.16.840.1.113894.746875.1.1';
/** Windows reads dataEncipherment as "key exchange", and digitalSignature as "signature". */
const USAGE_BITS = { exchange: 3, signature: 0 } as const;

type Bag = Infer<typeof structure.safeContents>[number];
type Safe = Infer<typeof structure.typedValue>;

const textAttribute = (oid: string, text: string | undefined): Attribute[] =>
  text === undefined ? [] : [{ oid, values: [der.primitive(Tag.BMP_STRING, encodeUtf16(text))] }];

function labels(name: string | undefined, keyId: Uint8Array | undefined): Attribute[] {
  const id = keyId ? [{ oid: structure.LOCAL_KEY_ID, values: [der.octets(keyId)] }] : [];
  return [...textAttribute(structure.FRIENDLY_NAME, name), ...id];
}

function bag(type: string, value: Uint8Array, attributes: Attribute[]): Bag {
  return { type, value, attributes: attributes.length > 0 ? attributes : undefined };
}

function certificateBag(certificate: Certificate, attributes: Attribute[]): Bag {
  const value = structure.typedValue.write({ type: structure.X509_CERTIFICATE, value: der.octets(certificate.der) });
  return bag(structure.BAG_TYPES.certificate, value, attributes);
}

type Encrypt = (plaintext: Uint8Array) => ReturnType<typeof pbeEncrypt>;

function keyBag(
  key: PrivateKey,
  attributes: Attribute[],
  { windows = {} }: CreatePkcs12Options,
  encrypt?: Encrypt,
): Bag {
  const { provider, machineKeySet, usage } = windows;
  const all = [
    ...attributes,
    ...textAttribute(CSP_NAME, provider),
    ...(machineKeySet ? [{ oid: LOCAL_KEY_SET, values: [] }] : []),
  ];
  const keyAttributes = usage && [attribute.write({ oid: KEY_USAGE, values: [der.namedBits([USAGE_BITS[usage]])] })];
  const plain = encodePkcs8(key.export(), { attributes: keyAttributes });
  if (!encrypt) return bag(structure.BAG_TYPES.key, plain, all);
  try {
    return bag(structure.BAG_TYPES.shroudedKey, encryptedPrivateKeyInfo.write(encrypt(plain)), all);
  } finally {
    wipe(plain);
  }
}

function safe(bags: readonly Bag[], encrypt?: Encrypt): Safe {
  const contents = structure.safeContents.write(bags);
  if (!encrypt) return { type: structure.DATA, value: der.octets(contents) };
  const content = { type: structure.DATA, ...encrypt(contents) };
  return { type: structure.ENCRYPTED_DATA, value: structure.encryptedData.write({ version: 0, content }) };
}

function macOver(
  registry: Registry,
  content: Uint8Array,
  { password, saltLength, pbmac1, ...rest }: Required<Pkcs12MacOptions>,
): Promise<Infer<typeof structure.macData>> {
  if (!Number.isInteger(saltLength) || saltLength < 1 || saltLength > MAX_SALT_LENGTH)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the MAC's salt must have 1 to ${MAX_SALT_LENGTH} bytes`);
  const kdfDigest = typeof pbmac1 === 'object' ? pbmac1.digest : undefined;
  const parameters = { ...rest, kdfDigest, salt: registry.randomBytes(saltLength) };
  const create = pbmac1 ? createPbmac1 : createMac;
  return withPassword(password, 'the MAC', (bytes) => create(registry, parameters, bytes, content));
}

/** The first of the certificates that is the key's. */
export function certificateOfKey(
  registry: Registry,
  key: PrivateKey,
  certificates: readonly Certificate[],
): Certificate {
  const own = certificates.find((certificate) => usableKeyOf(registry, certificate)?.equals(key.publicKey));
  if (!own) throw new CipherbayError('ERR_KEY_MISMATCH', 'no certificate matches the private key');
  return own;
}

/**
 * Writes a .p12 file, in DER.
 *
 * @example
 * const bytes = await createPkcs12(registry, { key, certificates: [leaf, issuer], name: 'web' }, { password });
 */
export async function createPkcs12(
  registry: Registry,
  given: WithSources<Pkcs12Input>,
  options: CreatePkcs12Options,
): Promise<Bytes> {
  checkRegistry('createPkcs12', registry);
  checkArgument(given, 'input', 'object');
  checkArgument(options, 'options', 'object');
  const input = await withSources(registry, given);
  checkInput(input);
  checkOptionNames('PKCS#12', options, CREATE_NAMES);
  checkOptionChoice('profile', options.profile, Object.keys(PROFILES));
  const { key, certificates = [], name, otherNames = [] } = input;
  const profile = PROFILES[options.profile ?? 'modern'];
  const { iterations = profile.iterations } = options;
  // Only `false` turns a protection off. JSON gives null for one that was not set.
  const mac = options.mac ?? {};
  if (mac) checkOptionNames('PKCS#12 MAC', mac, MAC_NAMES);
  if (!key && certificates.length === 0)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a PKCS#12 file needs a key or a certificate');
  const own = key && certificates.length > 0 ? certificateOfKey(registry, key, certificates) : undefined;
  const ownLabels = labels(name, own?.fingerprint(registry, 'sha1'));
  const { javaTrust } = options;
  const trusted = javaTrust ? [{ oid: JAVA_TRUSTED_USAGE, values: [der.oid(oids.resolve(javaTrust))] }] : [];
  const others = certificates
    .filter((certificate) => certificate !== own)
    .map((other, i) =>
      certificateBag(other, [...labels(otherNames[i] ?? other.trust?.alias, other.trust?.keyId), ...trusted]),
    );
  const certificateBags = own ? [certificateBag(own, ownLabels), ...others] : others;

  const isBare = mac === false && options.keyEncryption === false && options.certificateEncryption === false;
  const password = await withPassword(isBare ? '' : options.password, 'the new PKCS#12 file', copyBytes);
  const encryption = (changes: PbeOptions | false | undefined, cipher: string): Encrypt | undefined => {
    if (changes === false) return undefined;
    const scheme = { ...changes, cipher: changes?.cipher ?? cipher, iterations: changes?.iterations ?? iterations };
    return (plaintext) => pbeEncrypt(registry, password, plaintext, scheme);
  };
  try {
    const safes: Safe[] = [];
    if (certificateBags.length > 0)
      safes.push(safe(certificateBags, encryption(options.certificateEncryption, profile.certificates)));
    if (key) safes.push(safe([keyBag(key, ownLabels, options, encryption(options.keyEncryption, profile.key))]));
    const content = structure.authenticatedSafe.write(safes);
    const authSafe = { type: structure.DATA, value: der.octets(content) };
    if (mac === false) return structure.pfx.write({ version: 3, authSafe });
    const macData = await macOver(registry, content, {
      digest: mac.digest ?? profile.mac,
      iterations: mac.iterations ?? iterations,
      password: mac.password ?? password,
      saltLength: mac.saltLength ?? profile.saltLength,
      pbmac1: mac.pbmac1 ?? false,
    });
    return structure.pfx.write({ version: 3, authSafe, macData });
  } finally {
    wipe(password);
  }
}
