import * as crypto from 'node:crypto';
import type { KeyImplementation } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import type { LatticeKeyType, LatticePrivateData, LatticePublicData, SchemeParams } from '@cipherbay/core/keys';
import { adopt } from '../buffers.ts';
import { privateFromDer, publicFromDer } from './key-objects.ts';
import type { Scheduler } from './scheduler.ts';
import { signOnce, verifyOnce } from './signatures.ts';

/** What Node 24.7 added to node:crypto. */
interface Kem {
  encapsulate(key: crypto.KeyObject): { sharedKey: Buffer; ciphertext: Buffer };
  decapsulate(key: crypto.KeyObject, ciphertext: Uint8Array): Buffer;
}

const ARCS: Record<LatticeKeyType, string> = {
  'ml-kem-512': '4.1',
  'ml-kem-768': '4.2',
  'ml-kem-1024': '4.3',
  'ml-dsa-44': '3.17',
  'ml-dsa-65': '3.18',
  'ml-dsa-87': '3.19',
};

/** Before 24.8, Node would ignore a context without a word. */
function supports(_operation: string, params: SchemeParams): boolean {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  return !('context' in params) || major > 24 || minor >= 8;
}

function withContext(key: crypto.KeyObject, params: SchemeParams): { key: crypto.KeyObject; context?: Uint8Array } {
  return 'context' in params ? { key, context: params.context } : { key };
}

/** ML-KEM and ML-DSA. Node never reveals the expanded form of a key, so another engine generates and completes them. */
export function latticeKeys(type: LatticeKeyType, schedule: Scheduler): KeyImplementation {
  const algorithm = der.sequence(der.oid(`2.16.840.1.101.3.4.${ARCS[type]}`));
  const kem = crypto as unknown as Kem;
  return {
    importPublic(data) {
      const key = publicFromDer(algorithm, (data as LatticePublicData).publicKey);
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
      const { seed, expanded } = data as LatticePrivateData;
      const key = privateFromDer(algorithm, seed ? der.implicit(0, der.octets(seed)) : der.octets(expanded));
      return {
        supports,
        sign: (params, message) => signOnce(schedule, null, message, withContext(key, params)),
        decapsulate: (ciphertext) => adopt(kem.decapsulate(key, ciphertext)),
      };
    },
  };
}
