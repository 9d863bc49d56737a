import type { Awaitable } from '@cipherbay/core';
import type { PublicKey } from '@cipherbay/core/keys';
import type { OcspResponse } from '../ocsp-messages/response.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import type { Purpose } from '../x509/purposes.ts';
import type { VerifyFailure } from './reasons.ts';
import type { TrustSource } from './trust-store.ts';

/** What `onVerify` is asked about: each failure, and then each certificate from the root down. */
export interface VerifyStep {
  readonly certificate: Certificate;
  readonly depth: number;
  readonly path: readonly Certificate[];
  readonly failure?: VerifyFailure;
}

/** The inputs of RFC 5280 section 6.1.1 that concern policies. */
export interface PolicyOptions {
  /** The OIDs that will do; any by default. */
  readonly acceptable?: readonly string[];
  /** Fails a path that has no acceptable policy even if no CA asks for one. It is the default if `acceptable` is given. */
  readonly requireExplicit?: boolean;
  readonly inhibitMapping?: boolean;
  readonly inhibitAny?: boolean;
}

export interface VerifyOptions {
  readonly trust: TrustSource | Iterable<Certificate | TrustSource>;
  /** Certificates that may help to build a path, in any order. They are not trusted. */
  readonly intermediates?: Iterable<Certificate>;
  /** Asked for more of them, about a certificate whose issuer is missing. Nothing has vouched for that certificate. */
  readonly fetchIssuers?: (certificate: Certificate) => Awaitable<Iterable<Certificate>>;
  readonly purpose?: Purpose;
  /** A host name or IP address that the leaf must be for. */
  readonly host?: string;
  readonly ip?: string;
  readonly email?: string;
  /** Now by default. */
  readonly time?: Date;

  /** Complete and delta CRLs, beside those of `trust`. */
  readonly crls?: readonly Crl[];
  /** Asked for more CRLs, and only about a certificate whose signatures lead to an anchor. An anchor comes with no key. */
  readonly fetchCrls?: (certificate: Certificate, issuerKey?: PublicKey) => Awaitable<Iterable<Crl>>;
  /** Stapled or fetched, in DER or parsed. One that is damaged, stale or not properly signed gives no status. */
  readonly ocspResponses?: readonly (OcspResponse | Uint8Array)[];
  /** Asked for more responses, and only about a certificate whose signatures lead to an anchor. */
  readonly fetchOcsp?: (
    certificate: Certificate,
    issuer: Certificate,
  ) => Awaitable<Iterable<OcspResponse | Uint8Array>>;
  /** Fails a must-staple leaf (RFC 7633) that `ocspResponses` gives no status. */
  readonly enforceMustStaple?: boolean;
  /**
   * Whose status must be known. The default is `all` if `crls`, `fetchCrls` or `fetchOcsp` is given, and else
   * `available`. Under all but `none`, a known revocation or a CRL that cannot be used fails the path at any depth.
   */
  readonly revocation?: 'all' | 'leaf' | 'available' | 'none';

  readonly policy?: PolicyOptions;
  /** Lets any certificate of `trust` be an anchor, not only a self-signed one. */
  readonly partialChain?: boolean;
  /**
   * By default a trusted certificate is a root only if its own key signed it. With `true` a bad signature there is
   * reported as such. With `false` it is not checked if the key identifiers say that the key is the same.
   */
  readonly checkAnchorSignature?: boolean;
  /** Also refuses certificates that RFC 5280 forbids a CA to issue. */
  readonly strict?: boolean;
  /** Accepts the proxy certificates of RFC 3820. */
  readonly allowProxies?: boolean;
  /** Admits only the keys and signatures of RFC 6460. */
  readonly suiteB?: '128' | '128-only' | '192';
  /** Admits keys that spell out a known curve instead of naming it, as passports' must (ICAO 9303 part 12). */
  readonly allowExplicitCurves?: boolean;
  /** An identifier that SM2 signers may have used, besides the standard's and the empty one. */
  readonly sm2Id?: Uint8Array;
  /** OpenSSL's level: 1 to 5 ask for 80, 112, 128, 192 and 256 bits. It is 2 by default; less needs `unsafeAllowWeak`. */
  readonly securityLevel?: number;
  /** Makes 0 the default level, which admits MD5, SHA-1 and keys of any size. */
  readonly unsafeAllowWeak?: boolean;
  readonly unsafeIgnoreTime?: boolean;
  readonly unsafeIgnoreCriticalExtensions?: boolean;
  /** Looks at the status of the leaf alone, as `openssl verify -crl_check` does. */
  readonly unsafeIgnoreCaStatus?: boolean;

  /** The most certificates between the leaf and the anchor; 100 by default. */
  readonly maxDepth?: number;
  /** A step is one issuer tried, or 1,000 names compared or bytes of a path checked; a signature is 50 or more. The default is 10,000. */
  readonly maxSteps?: number;
  readonly signal?: AbortSignal;
  /** Returns `true` to accept a failure, `false` to refuse even a sound certificate, or nothing to let the verdict stand. */
  readonly onVerify?: (step: VerifyStep) => Awaitable<boolean | undefined | void>;
}

/** What the leaf of a path is wanted for. */
export type PathUse = Pick<VerifyOptions, 'purpose' | 'host' | 'ip' | 'email' | 'policy' | 'enforceMustStaple'>;

/** The outcome of RFC 5280 section 6.1.5, in the terms of the anchor's own policy domain. */
export interface PolicyOutcome {
  readonly required: boolean;
  /** The policies that hold along the whole path. */
  readonly authority: readonly string[];
  /** Those of them that are acceptable. */
  readonly accepted: readonly string[];
}

interface Verdict {
  /** From the leaf up. After a failure it is the path that came nearest. */
  readonly path: readonly Certificate[];
  /** The failures that `onVerify` accepted. */
  readonly overridden: readonly VerifyFailure[];
}

export type Verification =
  | (Verdict & {
      readonly trusted: true;
      /** Whose status is known to be good. */
      readonly revocationChecked: false | 'leaf' | 'all';
      readonly policies: PolicyOutcome | undefined;
      readonly failure?: undefined;
    })
  | (Verdict & { readonly trusted: false; readonly failure: VerifyFailure });
