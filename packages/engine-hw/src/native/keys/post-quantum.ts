import * as crypto from 'node:crypto';
import { promisify } from 'node:util';
import type { KeyImplementation } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { describeKey, keySizes } from '@cipherbay/core/engine';
import type {
  LatticePrivateData,
  LatticePublicData,
  OctetKeyType,
  OctetPrivateData,
  PrivateKeyData,
  SchemeParams,
} from '@cipherbay/core/keys';
import { adopt } from '../buffers.ts';
import { privateFromDer, publicFromDer } from './key-objects.ts';
import type { Scheduler } from './scheduler.ts';
import { signOnce, verifyOnce } from './signatures.ts';

/** What Node 24.7 added to node:crypto. */
interface Kem {
  encapsulate(key: crypto.KeyObject): { sharedKey: Buffer; ciphertext: Buffer };
  decapsulate(key: crypto.KeyObject, ciphertext: Uint8Array): Buffer;
}

/** Before 24.8, Node would ignore a context without a word. */
function supports(_operation: string, params: SchemeParams): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  return !('context' in params) || major > 24 || minor >= 8;
}

function withContext(key: crypto.KeyObject, params: SchemeParams): { key: crypto.KeyObject; context?: Uint8Array } {
  return 'context' in params ? { key, context: params.context } : { key };
}

const kem = crypto as unknown as Kem;

const algorithmOf = (type: string): Uint8Array => der.sequence(der.oid(describeKey({ type }).oid!));

/** `contentOf` gives what PKCS#8 holds of a private key, in memory that may be wiped. */
function operations(
  type: string,
  schedule: Scheduler,
  contentOf: (data: PrivateKeyData) => Uint8Array,
): KeyImplementation {
  return {
    importPublic(data) {
      const key = publicFromDer(algorithmOf(type), (data as LatticePublicData).publicKey);
      return {
        supports,
        verify: (params, message, signature) =>
          verifyOnce(schedule, null, message, withContext(key, params), signature),
        encapsulate() {
          const { sharedKey, ciphertext } = kem.encapsulate(key);
          return { ciphertext: adopt(ciphertext), sharedSecret: adopt(sharedKey) };
        },
      };
    },
    importPrivate(data) {
      const key = privateFromDer(algorithmOf(type), contentOf(data));
      return {
        supports,
        sign: (params, message) => signOnce(schedule, null, message, withContext(key, params)),
        decapsulate: (ciphertext) => adopt(kem.decapsulate(key, ciphertext)),
      };
    },
  };
}

/** ML-KEM and ML-DSA. Node never reveals the expanded form of a key, so another engine generates and completes them. */
export function latticeKeys(type: string, schedule: Scheduler): KeyImplementation {
  return operations(type, schedule, (data) => {
    const { seed, expanded } = data as LatticePrivateData;
    return seed ? der.implicit(0, der.octets(seed)) : der.octets(expanded);
  });
}

/** PKCS#8 ends with the bare private key (RFC 9909 section 5), and that with the public key (FIPS 205 section 9.1). */
export function slhDsaKeys(type: string, schedule: Scheduler): KeyImplementation {
  const sizes = keySizes({ type });
  const fromSecret = (privateKey: Uint8Array): OctetPrivateData => ({
    type: type as OctetKeyType,
    privateKey,
    publicKey: privateKey.slice(-sizes.publicKey),
  });
  return {
    ...operations(type, schedule, (data) => copyBytes((data as OctetPrivateData).privateKey)),
    complete: (input) => fromSecret((input as OctetPrivateData).privateKey),
    async generate() {
      const { privateKey } = await promisify(crypto.generateKeyPair)(type as 'ed25519', undefined);
      const file = privateKey.export({ format: 'der', type: 'pkcs8' });
      const key = fromSecret(new Uint8Array(file.subarray(-sizes.privateKey)));
      wipe(file);
      return key;
    },
  };
}
