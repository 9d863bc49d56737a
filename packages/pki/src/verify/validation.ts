import { CipherbayError, type Registry } from '@cipherbay/core';
import { throwIfAborted } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import type { Name } from '../names/name.ts';
import type { OcspResponse } from '../ocsp-messages/response.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import type { Signed } from '../x509/signed.ts';
import { CrlSupply } from './crl-supply.ts';
import { shareKey } from './kinship.ts';
import type { VerifyOptions } from './options.ts';
import { indexByName, isTrustSource, type TrustSource, TrustStore } from './trust-store.ts';
import { damageOf } from './well-formed.ts';

const SIGNATURE_STEPS = 50;
/** Names and extensions are gone through for each path, before any signature has vouched for them. */
const BYTES_PER_STEP = 1000;
const USUAL_MODULUS_BITS = 8192;
/** Whoever made a certificate chose its algorithm, so these must not end a verification with an exception. */
const LACKING = new Set(['ERR_NOT_IMPLEMENTED', 'ERR_UNSUPPORTED', 'ERR_UNKNOWN_ALGORITHM']);
const SECURITY_BITS = [0, 80, 112, 128, 192, 256];

/** Thrown when the work limit is reached, and turned into a failure by `verifyCertificate`. */
export class OutOfSteps extends Error {}

/** Signatures already checked, so that a CA's certificate or a large CRL that is kept is hashed only once. */
const signatures = new WeakMap<Signed, WeakMap<PublicKey, boolean>>();

/** Whoever made a certificate chose the size of its key, and the work grows with the square of a modulus. */
function signatureSteps(key: PublicKey): number {
  const hasModulus = key.type === 'rsa' || key.type === 'rsa-pss' || key.type === 'dsa';
  return SIGNATURE_STEPS * (hasModulus ? Math.max(1, (key.bits / USUAL_MODULUS_BITS) ** 2) : 1);
}

export function minimumBits({
  unsafeAllowWeak,
  securityLevel = unsafeAllowWeak ? 0 : 2,
}: Partial<VerifyOptions>): number {
  const bits = SECURITY_BITS[securityLevel];
  if (bits === undefined) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the security level is from 0 to 5');
  if (securityLevel < 2 && !unsafeAllowWeak) {
    throw new CipherbayError('ERR_INSECURE', 'a security level below 2 needs unsafeAllowWeak');
  }
  return bits;
}

export type GivenResponse = OcspResponse | Uint8Array;

/** What a signed message adds to the caller's options. */
export interface Circumstances {
  /** CRLs that came with the certificate. They can revoke it or clear it, but never outweigh the caller's. */
  readonly carriedCrls?: readonly Crl[];
  /** Set where `time` is proven by a time stamp: a later revocation then does not count, and a later status does. */
  readonly isStamped?: boolean;
  /** Set for the signer of a time stamp, whose CAs' extended key usages must then allow that. */
  readonly isAuthority?: boolean;
}

/** What the checks of one verification share: its inputs, and the work that is left. */
export class Validation {
  readonly registry: Registry;
  readonly options: VerifyOptions;
  readonly time: Date;
  readonly minimumBits: number;
  readonly revocation: NonNullable<VerifyOptions['revocation']>;
  readonly crls: CrlSupply;
  readonly ocspResponses: readonly GivenResponse[];
  readonly isStamped?: boolean;
  readonly isAuthority?: boolean;
  readonly #trust: TrustSource;
  readonly #stored = new Map<string, readonly Certificate[]>();
  readonly #pools: ((subject: Name) => readonly Certificate[])[] = [];
  readonly #fetchedOcsp = new Map<Certificate, readonly GivenResponse[]>();
  #steps: number;

  constructor(
    registry: Registry,
    options: VerifyOptions,
    { carriedCrls = [], isStamped, isAuthority }: Circumstances = {},
  ) {
    const { trust, intermediates = [], crls, fetchCrls, fetchOcsp, time = new Date() } = options;
    if (!trust) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the option trust is needed');
    if (Number.isNaN(time.getTime())) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the time is not a valid date');
    this.registry = registry;
    this.options = options;
    this.time = time;
    this.isStamped = isStamped;
    this.isAuthority = isAuthority;
    this.minimumBits = minimumBits(options);
    this.revocation = options.revocation ?? (crls || fetchCrls || fetchOcsp ? 'all' : 'available');
    this.#trust = isTrustSource(trust) ? trust : new TrustStore(trust);
    this.addIntermediates(intermediates);
    this.crls = new CrlSupply(registry, this.#trust, options, carriedCrls);
    this.ocspResponses = this.revocation === 'none' ? [] : [...(options.ocspResponses ?? [])];
    this.#steps = options.maxSteps ?? 10_000;
  }

  spend(steps: number): void {
    throwIfAborted(this.options.signal);
    if (!((this.#steps -= steps) >= 0)) throw new OutOfSteps();
  }

  spendOn(path: readonly Certificate[]): void {
    this.spend(path.reduce((sum, { der }) => sum + der.length, 0) / BYTES_PER_STEP);
  }

  addIntermediates(certificates: Iterable<Certificate>): void {
    this.#pools.push(indexByName(certificates, ({ subject }) => subject));
  }

  #inStore(subject: Name): readonly Certificate[] {
    if (!this.#stored.has(subject.key))
      this.#stored.set(subject.key, this.#trust.findCertificates(this.registry, subject));
    return this.#stored.get(subject.key)!;
  }

  trusted(subject: Name): Certificate[] {
    return this.#inStore(subject).filter((found) => !damageOf(found));
  }

  /** The sound certificates with this subject, trusted ones first. */
  named(subject: Name): Certificate[] {
    const pool = this.#pools.flatMap((find) => find(subject));
    this.spend(pool.length);
    return [...this.trusted(subject), ...pool.filter((found) => !damageOf(found))];
  }

  /** The sound certificates with the same name and key, trusted ones first. */
  copiesOf(certificate: Certificate): Certificate[] {
    return this.named(certificate.subject).filter((found) => shareKey(this.registry, found, certificate));
  }

  /** The store's certificates that have the same name and key, and trust settings. A damaged one can still reject. */
  settledCopies(certificate: Certificate): Certificate[] {
    return this.#inStore(certificate.subject).filter(
      (found) => found.trust && shareKey(this.registry, found, certificate),
    );
  }

  async fetchOcsp(certificate: Certificate, issuer: Certificate): Promise<readonly GivenResponse[]> {
    if (!this.#fetchedOcsp.has(certificate))
      this.#fetchedOcsp.set(certificate, [...((await this.options.fetchOcsp?.(certificate, issuer)) ?? [])]);
    return this.#fetchedOcsp.get(certificate)!;
  }

  /** The responses that were given, and those that have been fetched for any certificate. */
  get allOcspResponses(): GivenResponse[] {
    return [this.ocspResponses, ...this.#fetchedOcsp.values()].flat();
  }

  /** Whether a revocation that took effect at this time counts. */
  countsRevocation(since: number): boolean {
    // Both times are rounded to seconds, so within one second either may have come first.
    return !this.isStamped || since < this.time.getTime() + 1000;
  }

  /** Whether a status from this date tells about the stamp's time. A CA forgets a certificate once it has expired. */
  isHindsight(thisUpdate: Date, { notAfter }: Certificate): boolean {
    return this.isStamped === true && thisUpdate >= this.time && thisUpdate <= notAfter;
  }

  /** Where the time falls against a period, which includes both its ends. Certificates count in whole seconds. */
  timing(start: Date, end: Date | undefined, time = this.time): 'early' | 'late' | undefined {
    if (this.options.unsafeIgnoreTime) return undefined;
    if (time < start) return 'early';
    return end && time.getTime() >= end.getTime() + 1000 ? 'late' : undefined;
  }

  /** Nothing, if no engine has the algorithm. The digest's strength is judged apart from this. */
  async isSigned(signed: Signed, key: PublicKey): Promise<boolean | undefined> {
    const { sm2Id, signal } = this.options;
    // What is remembered holds for every caller, and so for no identifier of one caller's.
    if (sm2Id && key.schemes.includes('sm2')) {
      this.spend(signatureSteps(key));
      if (await signed.isSignedBy(key, { sm2Id, signal })) return true;
    }
    const known = signatures.get(signed) ?? new WeakMap<PublicKey, boolean>();
    if (!known.has(key)) {
      this.spend(signatureSteps(key));
      signatures.set(signed, known);
      try {
        known.set(key, await signed.isSignedBy(key, { unsafeAllowWeakDigest: true, signal }));
      } catch (error) {
        if (!(error instanceof CipherbayError && LACKING.has(error.code))) throw error;
      }
    }
    return known.get(key);
  }
}
