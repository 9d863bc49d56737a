import { CipherbayError, type PasswordSource } from '@cipherbay/core';
import type { PrivateKey } from '@cipherbay/core/keys';
import { readKeyParameters, readPrivateKey, readPublicKey } from '@cipherbay/core/keys/formats';
import { decodeText, encodePem, type Input, type InputObject, type ObjectKind, readObjects } from '@cipherbay/core/pem';
import { Crl, readCertificates, readCrls, readPkcs12 } from '@cipherbay/pki';
import { isSerializedStore, readSerializedStore } from '@cipherbay/pki/internal';
import type { Services } from '../../framework/command.ts';
import { costLimits } from '../../io/keys.ts';
import { warnIfNoMac } from '../../io/pkcs12.ts';
import type { Entry, EntryKind } from './entry.ts';

interface Reading extends Services {
  readonly source: string;
  readonly password: PasswordSource;
}

interface Format {
  readonly holds: readonly EntryKind[];
  read(reading: Reading, input: Input): Entry[] | Promise<Entry[]>;
}

const keyEntry = (privateKey: PrivateKey): Entry => ({
  kind: 'private key',
  privateKey,
  publicKey: privateKey.publicKey,
});

const PRIVATE_KEY: Format = {
  holds: ['private key'],
  read: async ({ registry, io, source, password }, input) => [
    keyEntry(await readPrivateKey(registry, input, { source, password, ...costLimits(io) })),
  ],
};
const PUBLIC_KEY: Format = {
  holds: ['public key'],
  read: ({ registry, source }, input) => [
    { kind: 'public key', publicKey: readPublicKey(registry, input, { source }) },
  ],
};
const PARAMETERS: Format = {
  holds: ['parameters'],
  read: ({ source, registry }, input) => [
    { kind: 'parameters', parameters: readKeyParameters(input, { source, registry }) },
  ],
};
const CERTIFICATES: Format = {
  holds: ['certificate'],
  read: ({ source }, input) =>
    readCertificates(input, { source }).map((certificate) => ({ kind: 'certificate', certificate })),
};

const FORMATS: Partial<Record<ObjectKind, Format>> = {
  'private key': PRIVATE_KEY,
  'public key': PUBLIC_KEY,
  'parameter set': PARAMETERS,
  certificate: CERTIFICATES,
  CRL: {
    holds: ['CRL'],
    read: ({ source }, input) => readCrls(input, { source }).map((crl) => ({ kind: 'CRL', crl })),
  },
  'PKCS#12 file': {
    holds: ['private key', 'certificate'],
    async read({ registry, io, source, password }, input) {
      const file = await readPkcs12(registry, input, { source, password, ...costLimits(io) });
      warnIfNoMac(io, source, file);
      const certificates = file.certificates.map((certificate): Entry => ({ kind: 'certificate', certificate }));
      return file.key ? [keyEntry(file.key), ...certificates] : certificates;
    },
  },
};

const isOtherFormat = (error: unknown): boolean =>
  error instanceof CipherbayError && (error.code === 'ERR_MALFORMED' || error.code === 'ERR_WRONG_OBJECT');

/** A long SEQUENCE, as every certificate and PKCS#12 file is, or PEM. No text begins with those two bytes. */
const looksEncoded = (bytes: Uint8Array): boolean =>
  (bytes[0] === 0x30 && bytes[1]! >= 0x80 && bytes[1]! <= 0x84) || decodeText(bytes).includes('-----BEGIN ');

/** The file's PEM blocks or DER objects. A file with neither has none, but damaged PEM or DER is an error. */
function objectsIn(bytes: Uint8Array, source: string): InputObject[] {
  try {
    return readObjects(bytes, 'any', { source });
  } catch (error) {
    if (!isOtherFormat(error) || looksEncoded(bytes)) throw error;
    return [];
  }
}

/** For a file that does not say what it is: a JWK, a Microsoft key, or DER of no telling shape. */
async function guess(reading: Reading, bytes: Uint8Array, formats: readonly Format[]): Promise<Entry[]> {
  for (const format of formats) {
    try {
      return await format.read(reading, bytes);
    } catch (error) {
      if (!isOtherFormat(error)) throw error;
    }
  }
  return [];
}

/** The objects in a file, in order. Those of unwanted kinds are not decrypted, so they need no password. */
export async function readFileEntries(
  { registry, io }: Services,
  { bytes, source }: { readonly bytes: Uint8Array; readonly source: string },
  kinds: readonly EntryKind[] | undefined,
  password: PasswordSource,
): Promise<Entry[]> {
  const reading = { registry, io, source, password };
  const wanted = (format: Format | undefined): format is Format =>
    format !== undefined && (!kinds || format.holds.some((kind) => kinds.includes(kind)));
  if (isSerializedStore(bytes)) {
    return readSerializedStore(bytes, source).map((item): Entry =>
      item instanceof Crl ? { kind: 'CRL', crl: item } : { kind: 'certificate', certificate: item },
    );
  }
  const objects = objectsIn(bytes, source);
  if (objects.every(({ kind }) => !kind || !FORMATS[kind])) {
    // Damage to its first bytes can hide what the file is, and then only its name tells.
    const container = FORMATS['PKCS#12 file'];
    if (/\.(?:p12|pfx)$/i.test(source) && wanted(container)) return container.read(reading, bytes);
    return guess(reading, bytes, [PRIVATE_KEY, PARAMETERS, PUBLIC_KEY, CERTIFICATES].filter(wanted));
  }
  const entries: Entry[] = [];
  for (const { kind, label, der, headers } of objects) {
    const format = kind && FORMATS[kind];
    if (wanted(format)) entries.push(...(await format.read(reading, encodePem(label, der, headers))));
  }
  return entries;
}
