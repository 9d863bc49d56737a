import { checkArgument } from '../../arguments.ts';
import { toHex } from '../../bytes/hex.ts';
import { bigIntToBytes } from '../../bytes/integer.ts';
import { checkRegistry } from '../../check-registry.ts';
import type { Registry } from '../../registry/registry.ts';
import type { PublicKeyData } from '../data.ts';
import { hasForm } from '../description.ts';
import { dhGroupName } from '../finite-field/groups.ts';
import type { PublicKey } from '../handles.ts';
import { writePoint } from './ec-parameters.ts';
import { encodeSpki } from './spki.ts';

/** A public key as plain JSON values. Large numbers and bytes are in hex. */
export interface KeyJson {
  readonly type: PublicKey['type'];
  readonly bits: number;
  /** The SHA-256 of the SubjectPublicKeyInfo, by which keys are pinned. */
  readonly spkiSha256: string;
  readonly [component: string]: unknown;
}

const hex = (value: bigint): string => toHex(bigIntToBytes(value));

function components(key: PublicKeyData): object {
  if (hasForm(key, 'rsa')) return { modulus: hex(key.n), exponent: hex(key.e), restrictions: key.restrictions };
  if (key.type === 'ec') return { curve: key.curve, publicKey: toHex(writePoint(key)) };
  if (!hasForm(key, 'finite-field')) return { publicKey: toHex(key.publicKey) };
  const { p, q, g } = key.parameters;
  const group = key.type === 'dsa' ? undefined : dhGroupName(key.parameters);
  return { group, p: hex(p), q: q === undefined ? undefined : hex(q), g: hex(g), publicKey: hex(key.y) };
}

/** What `pkey -json` prints. */
export function keyJson(registry: Registry, key: PublicKey): KeyJson {
  checkRegistry('keyJson', registry);
  checkArgument(key, 'key', 'public key');
  const { type, bits, data } = key;
  return { type, bits, ...components(data), spkiSha256: toHex(registry.digest('sha256').hash(encodeSpki(data))) };
}
