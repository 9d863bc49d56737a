import type { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { isSelfSigned } from './anchors.ts';
import { crlIssuersOf } from './crl-scope.ts';
import { matchesEmail, matchesHost, matchesIp } from './identity.ts';
import { sameKeyAndName } from './kinship.ts';
import { mustStaple } from './must-staple.ts';
import type { PathUse, PolicyOutcome } from './options.ts';
import { type Path, pathsFrom } from './paths.ts';
import { checkPolicies } from './policies.ts';
import type { Fault, VerifyReason } from './reasons.ts';
import { knownRevocation, type Status, statusOf } from './revocation.ts';
import { roleFaults } from './roles.ts';
import { signatureAndTimeFaults, signaturesHold } from './signatures.ts';
import { strengthFaults } from './strength.ts';
import type { Validation } from './validation.ts';

/** Whether the issuer has, in so many words, made the certificate the signer of its own CRL. */
const signsOwnCrl = (certificate: Certificate): boolean =>
  crlIssuersOf(certificate).some((name) => name.equals(certificate.subject));

const LACKS_ISSUER: readonly VerifyReason[] = ['no-issuer', 'unknown-issuer'];

const missingIssuer = ({ issuer }: Certificate, gap: VerifyReason): string | undefined =>
  LACKS_ISSUER.includes(gap) ? unlessMalformed(() => `the missing issuer is ${issuer.toString()}`) : undefined;

/** All the checks of one path, in OpenSSL's order, so that both report the same failure first. */
export class PathCheck {
  readonly path: Path;
  /** These two are complete once every fault has been read. */
  policies: PolicyOutcome | undefined;
  /** Set once the faults are no longer the path's own, but those of other copies of its certificates. */
  isSoundInItself = false;
  readonly #cleared = new Set<number>();
  readonly #validation: Validation;
  readonly #use: PathUse;
  /** The certificates whose status waits on this path, which is that of a CRL's signer. */
  readonly #waiting: readonly Certificate[];
  readonly #found: Fault[] = [];
  readonly #search = this.#run();

  constructor(validation: Validation, path: Path, use: PathUse, waiting: readonly Certificate[] = []) {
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
    if (gap) yield [certificates.length - 1, gap, missingIssuer(certificates.at(-1)!, gap)];
    validation.spendOn(certificates);
    for (const fault of roleFaults(validation, this.path, purpose)) yield fault;
    for (const fault of strengthFaults(validation, certificates)) yield fault;
    if (host !== undefined && !matchesHost(leaf, host)) yield [0, 'wrong-host'];
    if (email !== undefined && !matchesEmail(leaf, email)) yield [0, 'wrong-email'];
    if (ip !== undefined && !matchesIp(leaf, ip)) yield [0, 'wrong-ip'];
    const isVouchedFor = !gap && (await signaturesHold(validation, certificates));
    if (isVouchedFor) yield* this.#revocationFaults();
    if (validation.options.suiteB) yield* (await import('./suite-b.ts')).suiteBFaults(validation, certificates);
    yield* signatureAndTimeFaults(validation, this.path);
    if (certificates.some(({ extensions }) => extensions.find('nameConstraints'))) {
      // Few CAs are constrained, so few pages need this code.
      const { nameConstraintFaults } = await import('./name-constraints.ts');
      for (const fault of nameConstraintFaults(validation, certificates, host)) yield fault;
    }
    const { outcome, fault } = checkPolicies(certificates, policy);
    this.policies = outcome;
    if (fault) yield fault;
    this.isSoundInItself = this.#found.length === 0;
    if (isVouchedFor) yield* this.#copyFaults();
  }

  #checksStatusAt(depth: number): boolean {
    const { revocation, options } = this.#validation;
    return revocation !== 'none' && (depth === 0 || !options.unsafeIgnoreCaStatus);
  }

  async *#revocationFaults(): AsyncGenerator<Fault, void> {
    const { revocation } = this.#validation;
    const path = this.path.certificates;
    for (let depth = 0; depth < path.length && this.#checksStatusAt(depth); depth++) {
      const isAnchor = depth === path.length - 1;
      if (isAnchor && (await isSelfSigned(this.#validation, path[depth]!))) return;
      const isNeeded = depth === 0 ? revocation !== 'available' : revocation === 'all' && !isAnchor;
      const status = await (isAnchor ? this.#anchorStatus() : this.#statusAt(depth));
      if (status.problems.length === 0 && (depth === 0 || revocation !== 'leaf')) this.#cleared.add(depth);
      for (const problem of isNeeded ? status.problems : status.objections) yield [depth, ...problem];
      if (!status.isAnswered && depth === 0 && this.#use.enforceMustStaple && mustStaple(path[0]!))
        yield [0, 'no-staple'];
    }
  }

  #statusAt(depth: number): Promise<Status> {
    const validation = this.#validation;
    const validateSigner = (signer: Certificate): Promise<readonly Certificate[] | undefined> =>
      this.#signerPath(signer, depth);
    const mayFetch = depth === 0 || validation.revocation !== 'leaf';
    return statusOf({ validation, path: this.path.certificates, depth, validateSigner }, mayFetch);
  }

  /** Of an anchor that someone else issued. */
  async #anchorStatus(): Promise<Status> {
    const { certificates } = this.path;
    if (certificates.length === 1) await this.#fetchForTrustedLeaf(certificates[0]!);
    const objections = await knownRevocation(this.#validation, certificates.at(-1)!);
    const isAnswered = objections[0]?.[0] === 'revoked';
    return {
      problems: isAnswered ? objections : [['no-crl', objections[0]?.[1]], ...objections],
      objections,
      isAnswered,
    };
  }

  async #fetchForTrustedLeaf(leaf: Certificate): Promise<void> {
    const validation = this.#validation;
    await validation.crls.fetchFor(leaf);
    for (const issuer of validation.options.fetchOcsp ? validation.named(leaf.issuer) : []) {
      if (await signaturesHold(validation, [leaf, issuer])) await validation.fetchOcsp(leaf, issuer);
    }
  }

  /** An end entity is left out: its new certificate may well have the key of one that was revoked as superseded. */
  async *#copyFaults(): AsyncGenerator<Fault, void> {
    const { certificates } = this.path;
    for (const [depth, certificate] of certificates.entries()) {
      if (depth === 0 && !certificate.extensions.get('basicConstraints')?.ca) continue;
      if (this.#validation.copiesOf(certificate).every((copy) => copy.equals(certificate))) continue;
      // Few CAs have a second certificate, so few pages need this code.
      const { CopyCheck } = await import('./copies.ts');
      const { purpose, host, policy } = this.#use;
      const check = new CopyCheck(this.#validation, {
        purpose,
        host,
        policy,
        checksStatus: this.#checksStatusAt(depth),
      });
      const problem = await check.against(certificate, certificates.slice(0, depth));
      if (problem) yield [depth, ...problem];
    }
  }

  /** A sound path from a CRL's signer to this path's anchor, to learn the status of the certificate at `depth`. */
  async #signerPath(signer: Certificate, depth: number): Promise<readonly Certificate[] | undefined> {
    const { certificates } = this.path;
    const subject = certificates[depth]!;
    // A revoked key could otherwise clear itself with a CRL of its own making.
    if (signer.equals(subject)) return signsOwnCrl(subject) ? certificates.slice(depth) : undefined;
    if (this.#waiting.some((waiting) => waiting.equals(signer))) return undefined;
    for await (const path of pathsFrom(this.#validation, signer)) {
      if (path.gap || !path.certificates.at(-1)!.equals(certificates.at(-1)!)) continue;
      if (path.certificates.some((above) => sameKeyAndName(this.#validation.registry, above, subject))) continue;
      if (!(await new PathCheck(this.#validation, path, {}, [...this.#waiting, subject, signer]).fault(0)))
        return path.certificates;
    }
    return undefined;
  }
}
