import { extension } from '@cipherbay/pki';
import { createCertId, createOcspResponse } from '@cipherbay/pki/ocsp';
import { issue, issueCa, registry } from '../verify/hierarchy.ts';

export const OCSP_SIGNING = extension('extendedKeyUsage', ['OCSPSigning']);
export const UNKNOWN_CRITICAL = { oid: '1.3.6.1.4.1.32473.1', critical: true, value: Uint8Array.of(5, 0) };
export const REVOKED = { status: 'revoked', revocation: { date: new Date('2020-01-01'), reason: 'superseded' } };

export const root = await issueCa(undefined, 'Root');
export const mid = await issueCa(root, 'Mid');
export const leaf = await issue(mid, 'leaf');

export const responderOf = (parent, { extensions = [], ...options } = {}) =>
  issue(parent, 'responder', { extensions: [OCSP_SIGNING, ...extensions], ...options });
export const delegate = await responderOf(mid);

export const subject = { certificate: leaf.certificate, issuer: mid.certificate };
export const idOf = (changes) => createCertId(registry, { ...subject, ...changes });
export const signedBy = ({ key, certificate }) => ({ key, signer: certificate });

/** A response that says that the leaf is good, unless `answer` says otherwise. */
export function responseBy(holder, answer, options) {
  const answers = [{ id: idOf(), status: 'good', ...answer }];
  return createOcspResponse(registry, { ...signedBy(holder), answers, ...options });
}
