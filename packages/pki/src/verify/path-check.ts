import type { Certificate } from '../x509/certificate.ts';
import { crlIssuersOf } from './crl-scope.ts';
import { crlStatus } from './crl-status.ts';
import { matchesEmail, matchesHost, matchesIp } from './identity.ts';
import { nameConstraintFaults } from './name-constraints.ts';
import { mustStaple, ocspStatus } from './ocsp-status.ts';
import type { PolicyOutcome, VerifyOptions } from './options.ts';
import { looksSelfSigned, type Path, pathsFrom, sameKeyAndName } from './paths.ts';
import { checkPolicies } from './policies.ts';
import type { Fault, VerifyReason } from './reasons.ts';
import { roleFaults } from './roles.ts';
import { signatureAndTimeFaults, signaturesHold } from './signatures.ts';
import { strengthFaults, suiteBFaults } from './strength.ts';
import type { Validation } from './validation.ts';

/** Names and extensions are gone through for each path, before any signature has vouched for them. */
const BYTES_PER_STEP = 1000;

/** What the leaf is wanted for. */
type Use = Pick<VerifyOptions, 'purpose' | 'host' | 'ip' | 'email' | 'policy' | 'enforceMustStaple'>;

interface Status {
  /** Why the certificate is not known to be good. */
  readonly problems: readonly VerifyReason[];
  /** Whether an OCSP response gave its status. */
  readonly isAnswered: boolean;
}

/** Whether the issuer has, in so many words, made the certificate the signer of its own CRL. */
const signsOwnCrl = (certificate: Certificate): boolean =>
  crlIssuersOf(certificate).some((name) => name.equals(certificate.subject));

/** All the checks of one path, in OpenSSL's order, so that both report the same failure first. */
export class PathCheck {
  readonly path: Path;
  /** These two are complete once every fault has been read. */
  policies: PolicyOutcome | undefined;
  readonly #cleared = new Set<number>();
  readonly #validation: Validation;
  readonly #use: Use;
  /** The certificates whose status waits on this path, which is that of a CRL's signer. */
  readonly #waiting: readonly Certificate[];
  readonly #found: Fault[] = [];
  readonly #search = this.#run();

  constructor(validation: Validation, path: Path, use: Use, waiting: readonly Certificate[] = []) {
    this.#validation = validation;
    this.path = path;
    this.#use = use;
    this.#waiting = waiting;
  }

  get revocationChecked(): false | 'leaf' | 'all' {
    return this.#cleared.has(0) && (this.#cleared.size === this.path.certificates.length - 1 ? 'all' : 'leaf');
  }

  /** The fault with this number, if there are that many. No check runs before it is needed. */
  async fault(number: number): Promise<Fault | undefined> {
    if (number === this.#found.length) {
      const { value } = await this.#search.next();
      if (value) this.#found.push(value);
    }
    return this.#found[number];
  }

  async *#run(): AsyncGenerator<Fault, void> {
    const [validation, { purpose, host, ip, email, policy }] = [this.#validation, this.#use];
    const { certificates, gap } = this.path;
    const leaf = certificates[0]!;
    if (gap) yield [certificates.length - 1, gap];
    validation.spend(certificates.reduce((sum, { der }) => sum + der.length, 0) / BYTES_PER_STEP);
    for (const fault of roleFaults(validation, this.path, purpose)) yield fault;
    for (const fault of strengthFaults(validation, certificates)) yield fault;
    if (host !== undefined && !matchesHost(leaf, host)) yield [0, 'wrong-host'];
    if (email !== undefined && !matchesEmail(leaf, email)) yield [0, 'wrong-email'];
    if (ip !== undefined && !matchesIp(leaf, ip)) yield [0, 'wrong-ip'];
    if (!gap && (await signaturesHold(validation, certificates))) yield* this.#revocationFaults();
    for (const fault of suiteBFaults(validation, certificates)) yield fault;
    yield* signatureAndTimeFaults(validation, this.path);
    for (const fault of nameConstraintFaults(validation, certificates, host)) yield fault;
    const { outcome, fault } = checkPolicies(certificates, policy);
    this.policies = outcome;
    if (fault) yield fault;
  }

  async *#revocationFaults(): AsyncGenerator<Fault, void> {
    const { crls, fetchCrls, revocation = crls || fetchCrls ? 'all' : 'available' } = this.#validation.options;
    if (revocation === 'none') return;
    const path = this.path.certificates;
    // Nothing is asked about an anchor, unless it is a leaf that someone else issued.
    const below = path.length === 1 ? Number(!looksSelfSigned(path[0]!)) : path.length - 1;
    for (let depth = 0; depth < (revocation === 'leaf' ? Math.min(below, 1) : below); depth++) {
      const { problems, isAnswered } = await (path.length === 1 ? this.#anchorStatus() : this.#statusAt(depth));
      if (problems.length === 0) this.#cleared.add(depth);
      for (const reason of problems) if (revocation !== 'available' || reason === 'revoked') yield [depth, reason];
      if (!isAnswered && depth === 0 && this.#use.enforceMustStaple && mustStaple(path[0]!)) yield [0, 'no-staple'];
    }
  }

  async #statusAt(depth: number): Promise<Status> {
    const validateSigner = (signer: Certificate): Promise<readonly Certificate[] | undefined> =>
      this.#signerPath(signer, depth);
    const query = { validation: this.#validation, path: this.path.certificates, depth, validateSigner };
    const status = await ocspStatus(query);
    const listed = status === 'revoked' ? [status] : await crlStatus(query);
    // A peer picks what it staples, so a good response does not outweigh a CRL that revokes.
    return { problems: status ? listed.filter((reason) => reason === 'revoked') : listed, isAnswered: !!status };
  }

  /** Of a leaf that is its own anchor. Its issuer may be a stranger, whose word can revoke it but not clear it. */
  async #anchorStatus(): Promise<Status> {
    const validation = this.#validation;
    for (const path of pathsFrom(validation, this.path.certificates[0]!, this.#use.purpose)) {
      const leafAndIssuer = path.certificates.slice(0, 2);
      if (leafAndIssuer.length === 1 || !(await signaturesHold(validation, leafAndIssuer))) continue;
      const { problems } = await new PathCheck(validation, path, {}, this.#waiting).#statusAt(0);
      if (problems.includes('revoked')) return { problems: ['revoked'], isAnswered: true };
    }
    return { problems: ['no-crl'], isAnswered: false };
  }

  /** A sound path from a CRL's signer to this path's anchor, to learn the status of the certificate at `depth`. */
  async #signerPath(signer: Certificate, depth: number): Promise<readonly Certificate[] | undefined> {
    const { certificates } = this.path;
    const subject = certificates[depth]!;
    // A revoked key could otherwise clear itself with a CRL of its own making.
    if (signer.equals(subject)) return signsOwnCrl(subject) ? certificates.slice(depth) : undefined;
    if (this.#waiting.some((waiting) => waiting.equals(signer))) return undefined;
    for (const path of pathsFrom(this.#validation, signer, undefined)) {
      if (path.gap || !path.certificates.at(-1)!.equals(certificates.at(-1)!)) continue;
      if (path.certificates.some((above) => sameKeyAndName(above, subject))) continue;
      if (!(await new PathCheck(this.#validation, path, {}, [...this.#waiting, subject, signer]).fault(0)))
        return path.certificates;
    }
    return undefined;
  }
}
