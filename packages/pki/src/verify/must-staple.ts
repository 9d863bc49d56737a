import type { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';

/** RFC 7633 section 4.2.3: TLS's status_request, which makes the certificate "must-staple". */
const STATUS_REQUEST = 5;

/** A feature list that cannot be read may have asked for a staple. */
export function mustStaple({ extensions }: Certificate): boolean {
  return unlessMalformed(() => extensions.get('tlsFeature')?.includes(STATUS_REQUEST) ?? false) ?? true;
}
