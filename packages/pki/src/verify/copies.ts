// A CA may have several certificates for one name and key: renewals, and those that other CAs gave it. The peer picks
// which of them the path has, so what the caller has said against any of them is applied to the one that was picked.

import type { Certificate } from '../x509/certificate.ts';
import { fitsPurpose } from '../x509/purposes.ts';
import { explicitTrust, isAnchor, isRejected, isSelfSigned, storedCopy } from './anchors.ts';
import { mayHaveSigned, sameKeyAndName } from './kinship.ts';
import { nameConstraintFaults } from './name-constraints.ts';
import type { PathUse } from './options.ts';
import { checkPolicies } from './policies.ts';
import type { Problem, VerifyReason } from './reasons.ts';
import { knownRevocation } from './revocation.ts';
import { roleFaults } from './roles.ts';
import { signaturesHold } from './signatures.ts';
import type { Validation } from './validation.ts';

/** The limits on a CA's role. Being old, weak or untidy is none, and a better copy may stand in. */
const ROLE_LIMITS = new Set<VerifyReason>(['wrong-purpose', 'path-length', 'not-a-ca', 'unknown-critical-extension']);

interface CopyUse extends PathUse {
  /** Whether a revocation counts, or only the trust store's word. */
  readonly checksStatus: boolean;
}

const describe = ({ subject, issuer, serialNumber }: Certificate): string =>
  `the certificate ${serialNumber.toString(16).toUpperCase()} that ${issuer.toString()} gave ${subject.toString()}`;

export class CopyCheck {
  readonly #validation: Validation;
  readonly #use: CopyUse;
  readonly #bars = new Map<Certificate, Problem | undefined>();

  constructor(validation: Validation, use: CopyUse) {
    this.#validation = validation;
    this.#use = use;
  }

  /** What the other certificates for its name and key have against the CA that is above `below` in a path. */
  async against(ca: Certificate, below: readonly Certificate[]): Promise<Problem | undefined> {
    const validation = this.#validation;
    const others = validation.copiesOf(ca).filter((copy) => !copy.equals(ca));
    const stored = storedCopy(validation, ca);
    if (others.length === 0 || (stored && (await isSelfSigned(validation, stored)))) return undefined;
    for (const copy of others) {
      const revocation = await this.#revocation(copy);
      if (revocation) return revocation;
    }
    // The path has one of the caller's own copies, and is checked against that.
    if (stored) return undefined;
    const held = others.filter((copy) => storedCopy(validation, copy));
    for (const copy of others.filter((other) => !held.includes(other))) {
      const bar = await this.#bar(copy);
      if (bar) return bar;
    }
    return unanimous(held, async (copy) => (await this.#bar(copy)) ?? this.#limit([...below, copy], below.length));
  }

  async #revocation(copy: Certificate): Promise<Problem | undefined> {
    if (!this.#use.checksStatus) return undefined;
    const [reason, detail] = (await knownRevocation(this.#validation, copy)).at(-1) ?? [];
    if (!reason || (await isSelfSigned(this.#validation, copy))) return undefined;
    return [reason, reason === 'revoked' ? `${describe(copy)} is revoked` : detail];
  }

  #issuersOf(certificate: Certificate): Certificate[] {
    return this.#validation
      .named(certificate.issuer)
      .filter(
        (issuer) =>
          mayHaveSigned(issuer, certificate) && !sameKeyAndName(this.#validation.registry, issuer, certificate),
      );
  }

  async #signers(certificate: Certificate, issuers: readonly Certificate[]): Promise<Certificate[]> {
    const signers = [];
    for (const issuer of issuers)
      if (await signaturesHold(this.#validation, [certificate, issuer])) signers.push(issuer);
    return signers;
  }

  /** A revocation of the certificate or of a CA above it, or the trust store's word that one is not for the purpose. */
  async #bar(certificate: Certificate): Promise<Problem | undefined> {
    // The first entry ends a loop of cross-certificates.
    if (!this.#bars.has(certificate))
      this.#bars.set(certificate, undefined).set(certificate, await this.#findBar(certificate));
    return this.#bars.get(certificate);
  }

  async #findBar(certificate: Certificate): Promise<Problem | undefined> {
    const validation = this.#validation;
    const { purpose } = this.#use;
    const stored = storedCopy(validation, certificate);
    const unfit = (): string => `another of its paths has ${describe(certificate)}, which is not trusted for this`;
    if (isRejected(validation, certificate)) return ['rejected', unfit()];
    if (stored && purpose && !explicitTrust(stored, purpose) && !fitsPurpose(stored, purpose, { ca: true }))
      return ['wrong-purpose', unfit()];
    const revocation = await this.#revocation(certificate);
    if (revocation || (stored && (await isAnchor(validation, stored)))) return revocation;
    const issuers = this.#issuersOf(certificate);
    const barred = [];
    for (const issuer of issuers) if (await this.#bar(issuer)) barred.push(issuer);
    // Signatures cost most, and matter only if there is something to find.
    const [first] = await this.#signers(certificate, barred);
    if (!first) return undefined;
    const held = await this.#signers(
      certificate,
      issuers.filter((issuer) => storedCopy(validation, issuer)),
    );
    return held.length > 0 ? unanimous(held, (issuer) => this.#bar(issuer)) : this.#bar(first);
  }

  /** A limit that the path's certificates from `from` up put on those below, where it goes on through trusted ones. */
  async #limit(path: readonly Certificate[], from: number): Promise<Problem | undefined> {
    const [validation, { purpose, host, policy }] = [this.#validation, this.#use];
    if (from === 0) return undefined;
    const top = storedCopy(validation, path.at(-1)!)!;
    const endsPath = await isAnchor(validation, top);
    const held = (endsPath ? [] : this.#issuersOf(top)).filter(
      (issuer) =>
        storedCopy(validation, issuer) && !path.some((seen) => sameKeyAndName(validation.registry, seen, issuer)),
    );
    const issuers = await this.#signers(top, held);
    const certificates = path.with(-1, top);
    if (issuers.length > 0) return unanimous(issuers, (issuer) => this.#limit([...certificates, issuer], from));
    validation.spendOn(certificates);
    const roles = [...roleFaults(validation, { certificates, gap: endsPath ? undefined : 'no-issuer' }, purpose)];
    const [, reason] =
      roles.find(([depth, found]) => depth >= from && ROLE_LIMITS.has(found)) ??
      nameConstraintFaults(validation, certificates, host).next().value ??
      // The policies of a path's last certificate are not read, so a CA that is no anchor needs one above it.
      checkPolicies(endsPath ? certificates : [...certificates, top], policy).fault ??
      [];
    return reason && [reason, `${describe(path[from]!)} is the trusted one, and does not allow this`];
  }
}

/** The first item's problem, if all of them have one. The caller may trust one copy for servers and one for clients. */
async function unanimous<T>(
  items: readonly T[],
  problemOf: (item: T) => Promise<Problem | undefined>,
): Promise<Problem | undefined> {
  let first: Problem | undefined;
  for (const item of items) {
    const problem = await problemOf(item);
    if (!problem) return undefined;
    first ??= problem;
  }
  return first;
}
