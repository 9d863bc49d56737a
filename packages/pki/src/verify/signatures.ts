import { describeKey, importPublicKey, type PublicKey } from '@cipherbay/core/keys';
import { decodeSignatureAlgorithm, decodeSpki } from '@cipherbay/core/keys/formats';
import type { Certificate } from '../x509/certificate.ts';
import { isSelfIssued } from './kinship.ts';
import type { Path } from './paths.ts';
import type { Fault, VerifyReason } from './reasons.ts';
import type { Validation } from './validation.ts';
import { unlessMalformed } from '../x509/damage.ts';

const DSA = '1.2.840.10040.4.1';

/** The key of a certificate in a path, if it can be used. A DSA key may take its parameters from above (RFC 3279). */
export function keyAt(
  validation: Pick<Validation, 'registry'>,
  path: readonly Certificate[],
  depth: number,
): PublicKey | undefined {
  const { registry } = validation;
  const certificate = path[depth]!;
  const own = unlessMalformed(() => certificate.publicKey(registry));
  if (own || certificate.publicKeyInfo.algorithm.oid !== DSA || depth === path.length - 1) return own;
  const above = keyAt(validation, path, depth + 1)?.data;
  if (above?.type !== 'dsa') return undefined;
  return unlessMalformed(() =>
    importPublicKey(registry, decodeSpki(certificate.publicKeyInfo.der, { inheritedParameters: above.parameters })),
  );
}

async function signatureFault(
  validation: Validation,
  path: readonly Certificate[],
  depth: number,
  issuerDepth: number,
): Promise<Fault | undefined> {
  const key = keyAt(validation, path, issuerDepth);
  if (!key) return [issuerDepth, 'unusable-issuer-key'];
  if (key.schemes.length === 0)
    return [issuerDepth, 'unusable-issuer-key', `the curve ${describeKey(key.data).displayName} is not supported`];
  const { signatureAlgorithm } = path[depth]!;
  const isSigned =
    unlessMalformed(() => decodeSignatureAlgorithm(signatureAlgorithm, { registry: validation.registry })) &&
    (await validation.isSigned(path[depth]!, key));
  return isSigned ? undefined : [depth, isSigned === false ? 'bad-signature' : 'unknown-signature-algorithm'];
}

/** Goes from the top down, so that no key is used before it has been vouched for. */
export async function signaturesHold(validation: Validation, path: readonly Certificate[]): Promise<boolean> {
  for (let depth = path.length - 2; depth >= 0; depth--) {
    if (await signatureFault(validation, path, depth, depth + 1)) return false;
  }
  return true;
}

function usageFault(issuer: Certificate, issued: Certificate): VerifyReason | undefined {
  const usages = issuer.extensions.get('keyUsage');
  if (issued.extensions.get('proxyCertInfo'))
    return usages?.includes('digitalSignature') === false ? 'no-digital-signature' : undefined;
  return usages?.includes('keyCertSign') === false ? 'no-certificate-signing' : undefined;
}

/** RFC 5280 section 6.1.3 (a), with 6.1.4 (n). The anchor's dates count too, as in OpenSSL. */
export async function* signatureAndTimeFaults(
  validation: Validation,
  { certificates: path, gap }: Path,
): AsyncGenerator<Fault, void> {
  const top = path.length - 1;
  if (gap && top === 0 && !isSelfIssued(path[0]!)) yield [0, 'lone-leaf'];
  for (let depth = top; depth >= 0; depth--) {
    const certificate = path[depth]!;
    if (depth < top || (validation.options.checkAnchorSignature && isSelfIssued(certificate))) {
      const issuerDepth = Math.min(depth + 1, top);
      // RFC 6818 section 2 leaves a self-signed end-entity certificate outside these rules.
      const isBound = depth < top || certificate.extensions.get('basicConstraints')?.ca;
      const misuse = isBound && usageFault(path[issuerDepth]!, certificate);
      if (misuse) yield [issuerDepth, misuse];
      const fault = await signatureFault(validation, path, depth, issuerDepth);
      if (fault) yield fault;
    }
    const timing = validation.timing(certificate.notBefore, certificate.notAfter);
    if (timing) yield [depth, timing === 'early' ? 'not-yet-valid' : 'expired'];
  }
}
