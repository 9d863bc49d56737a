import type { PublicKey } from '@cipherbay/core/keys';
import type { Certificate } from '../x509/certificate.ts';
import type { VerifyOptions } from './options.ts';
import type { Fault, VerifyReason } from './reasons.ts';
import { keyAt } from './signatures.ts';
import type { Validation } from './validation.ts';
import { unlessMalformed } from '../x509/damage.ts';

function suiteBFault(
  mode: VerifyOptions['suiteB'],
  certificate: Certificate,
  key: PublicKey | undefined,
  issuerKey: PublicKey | undefined,
): VerifyReason | undefined {
  if (certificate.version !== 3) return 'suite-b-version';
  if (key?.data.type !== 'ec') return 'suite-b-algorithm';
  const { curve } = key.data;
  if (curve !== 'p-256' && curve !== 'p-384') return 'suite-b-curve';
  if (mode === (curve === 'p-256' ? '192' : '128-only')) return 'suite-b-level';
  if (issuerKey?.type !== 'ec') return undefined;
  if (issuerKey.bits < key.bits) return 'suite-b-weaker-issuer';
  const params = unlessMalformed(() => certificate.signatureParams);
  return params?.scheme === 'ecdsa' && params.digest === `sha${issuerKey.bits}` ? undefined : 'suite-b-signature';
}

/** RFC 6460 section 4. */
export function* suiteBFaults(validation: Validation, path: readonly Certificate[]): Generator<Fault, void> {
  const { suiteB } = validation.options;
  const keys = path.map((_, depth) => keyAt(validation, path, depth));
  for (const [depth, certificate] of path.entries()) {
    const reason = suiteBFault(suiteB, certificate, keys[depth], keys[Math.min(depth + 1, path.length - 1)]);
    if (reason) yield [depth, reason];
  }
}
