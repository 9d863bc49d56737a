// The CRLs that one verification has at hand.

import type { Registry } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import { decodeSignatureAlgorithm } from '@cipherbay/core/keys/formats';
import type { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { isDamage } from '../x509/damage.ts';
import { crlIssuersOf, reasonsCovered, updates } from './crl-scope.ts';
import { mayHaveSigned } from './kinship.ts';
import type { VerifyOptions } from './options.ts';
import { indexCrls, type TrustSource } from './trust-store.ts';

/** The CRLs under the names that may revoke one certificate. */
export interface CrlsAtHand {
  /** Newest first. */
  readonly all: readonly Crl[];
  /** Those of them that the caller gave or fetched, as against those that came with the certificate. */
  readonly given: readonly Crl[];
  /** What is wrong with a given one that cannot be read. */
  readonly damage: string | undefined;
}

/** Decodes all that the checks will use of a CRL, bar its entries. */
const decode = (registry: Registry, crl: Crl, certificate: Certificate): unknown => [
  crl.issuer.key,
  crl.thisUpdate,
  crl.nextUpdate,
  decodeSignatureAlgorithm(crl.signatureAlgorithm, { registry }),
  crl.signature,
  updates(crl, crl),
  mayHaveSigned(certificate, crl),
  reasonsCovered(crl, certificate),
];

/** The message of the damage that `read` runs into, if any. */
export function damageIn(read: () => unknown): string | undefined {
  try {
    read();
    return undefined;
  } catch (error) {
    if (!isDamage(error)) throw error;
    return messageOf(error);
  }
}

const numberOf = (crl: Crl): bigint => crl.extensions.get('crlNumber') ?? 0n;

export const newestFirst = (a: Crl, b: Crl): number =>
  b.thisUpdate.getTime() - a.thisUpdate.getTime() || Number(numberOf(b) - numberOf(a));

export class CrlSupply {
  readonly #registry: Registry;
  readonly #given: ((issuer: Name) => readonly Crl[])[];
  readonly #carried: (issuer: Name) => readonly Crl[];
  readonly #fetch: VerifyOptions['fetchCrls'];
  readonly #asked = new Set<Certificate>();
  readonly #found = new Map<Certificate, CrlsAtHand>();

  constructor(registry: Registry, trust: TrustSource, options: VerifyOptions, carried: readonly Crl[]) {
    this.#registry = registry;
    this.#given = [indexCrls(options.crls ?? []), (issuer) => trust.findCrls(registry, issuer)];
    this.#carried = indexCrls(carried);
    this.#fetch = options.fetchCrls;
  }

  /** Only for a certificate that has been vouched for, since it chooses the addresses. */
  async fetchFor(certificate: Certificate, issuerKey?: PublicKey): Promise<void> {
    if (!this.#fetch || this.#asked.has(certificate)) return;
    this.#asked.add(certificate);
    this.#given.push(indexCrls([...(await this.#fetch(certificate, issuerKey))]));
    this.#found.clear();
  }

  about(certificate: Certificate): CrlsAtHand {
    if (!this.#found.has(certificate)) this.#found.set(certificate, this.#gather(certificate));
    return this.#found.get(certificate)!;
  }

  #gather(certificate: Certificate): CrlsAtHand {
    const names = [certificate.issuer, ...crlIssuersOf(certificate)];
    const found = new Set<Crl>();
    const problems = names.flatMap((name) =>
      this.#given.map((find) => damageIn(() => find(name).forEach((crl) => found.add(crl)))),
    );
    const given: Crl[] = [];
    for (const crl of found) {
      const problem = damageIn(() => decode(this.#registry, crl, certificate));
      if (problem === undefined) given.push(crl);
      else problems.push(problem);
    }
    const carried = names
      .flatMap(this.#carried)
      .filter((crl) => !damageIn(() => decode(this.#registry, crl, certificate)));
    return {
      all: [...new Set([...given, ...carried])].sort(newestFirst),
      given: given.sort(newestFirst),
      damage: problems.find((problem) => problem !== undefined),
    };
  }
}
