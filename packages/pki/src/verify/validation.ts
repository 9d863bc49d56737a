import { CipherbayError, type Registry } from '@cipherbay/core';
import { throwIfAborted } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import type { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import type { Signed } from '../x509/signed.ts';
import type { VerifyOptions } from './options.ts';
import { indexByName, isTrustSource, type TrustSource, TrustStore } from './trust-store.ts';
import { damageOf } from './well-formed.ts';

const SIGNATURE_STEPS = 50;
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

function minimumBits({ unsafeAllowWeak, securityLevel = unsafeAllowWeak ? 0 : 2 }: VerifyOptions): number {
  const bits = SECURITY_BITS[securityLevel];
  if (bits === undefined) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the security level is from 0 to 5');
  if (securityLevel < 2 && !unsafeAllowWeak) {
    throw new CipherbayError('ERR_INSECURE', 'a security level below 2 needs unsafeAllowWeak');
  }
  return bits;
}

/** What the checks of one verification share: its inputs, and the work that is left. */
export class Validation {
  readonly registry: Registry;
  readonly options: VerifyOptions;
  readonly time: Date;
  readonly minimumBits: number;
  readonly #trust: TrustSource;
  readonly #trusted = new Map<string, readonly Certificate[]>();
  readonly #pool: (subject: Name) => readonly Certificate[];
  readonly #crls: (issuer: Name) => readonly Crl[];
  #steps: number;

  constructor(registry: Registry, options: VerifyOptions) {
    const { trust, intermediates = [], crls = [], time = new Date() } = options;
    if (!trust) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the option trust is needed');
    if (Number.isNaN(time.getTime())) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the time is not a valid date');
    this.registry = registry;
    this.options = options;
    this.time = time;
    this.minimumBits = minimumBits(options);
    this.#trust = isTrustSource(trust) ? trust : new TrustStore(trust);
    this.#pool = indexByName(intermediates, ({ subject }) => subject);
    this.#crls = indexByName(crls, ({ issuer }) => issuer);
    this.#steps = options.maxSteps ?? 10_000;
  }

  spend(steps: number): void {
    throwIfAborted(this.options.signal);
    if (!((this.#steps -= steps) >= 0)) throw new OutOfSteps();
  }

  trusted(subject: Name): readonly Certificate[] {
    if (!this.#trusted.has(subject.key)) {
      this.#trusted.set(
        subject.key,
        this.#trust.findCertificates(this.registry, subject).filter((found) => !damageOf(found)),
      );
    }
    return this.#trusted.get(subject.key)!;
  }

  /** The sound certificates with this subject, trusted ones first. */
  named(subject: Name): Certificate[] {
    const pool = this.#pool(subject);
    this.spend(pool.length);
    return [...this.trusted(subject), ...pool.filter((found) => !damageOf(found))];
  }

  crlsBy(issuer: Name): Crl[] {
    return [...this.#crls(issuer), ...this.#trust.findCrls(this.registry, issuer)];
  }

  /** Where the time falls against a period, which includes both its ends. Certificates count in whole seconds. */
  timing(start: Date, end: Date | undefined): 'early' | 'late' | undefined {
    if (this.options.unsafeIgnoreTime) return undefined;
    if (this.time < start) return 'early';
    return end && this.time.getTime() >= end.getTime() + 1000 ? 'late' : undefined;
  }

  /** Nothing, if no engine has the algorithm. The digest's strength is judged apart from this. */
  async isSigned(signed: Signed, key: PublicKey): Promise<boolean | undefined> {
    const known = signatures.get(signed) ?? new WeakMap<PublicKey, boolean>();
    if (!known.has(key)) {
      this.spend(signatureSteps(key));
      signatures.set(signed, known);
      try {
        known.set(key, await signed.isSignedBy(key, { unsafeAllowWeakDigest: true, signal: this.options.signal }));
      } catch (error) {
        if (!(error instanceof CipherbayError && LACKING.has(error.code))) throw error;
      }
    }
    return known.get(key);
  }
}
