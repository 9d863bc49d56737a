import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkOptionChoice, checkOptionNames, type OptionNames } from '@cipherbay/core/internal';
import { extension } from '../extensions/extensions.ts';
import { type CrlOptions, type Revocation, signCrl } from '../issuing/create-crl.ts';
import { addDays, authorityKeyIdentifier, randomSerialNumber } from '../issuing/defaults.ts';
import { signedCertificate, unsignedCertificate } from '../issuing/issue-certificate.ts';
import { checkIssuerKey, SIGNING_NAMES, type SigningOptions } from '../issuing/sign.ts';
import { certificateText } from '../text/certificate.ts';
import { encodeText, hexInteger } from '../text/characters.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import {
  accept,
  type Application,
  type CaProfile,
  checkProfile,
  contentsOf,
  type ExtensionSection,
  sectionExtensions,
} from './application.ts';
import type { CaIndex } from './ca-index.ts';
import { CaDatabase, type CaDatabaseOptions, type ChangeOptions } from './database.ts';
import { revocationExtensions } from './index-entry.ts';
import { encodeCounter, readCounter } from './records.ts';
import { databaseError } from './storage.ts';

export interface AuthorityOptions extends CaDatabaseOptions, Omit<SigningOptions, 'signal'> {
  /** The certificate of `key`. Without it, the CA issues only self-signed certificates for `key`. */
  readonly certificate?: Certificate;
  readonly profile?: CaProfile;
  /** `counter`, the default, uses the stored serial number; `create` starts a missing one at random. */
  readonly serialNumbers?: 'counter' | 'create' | 'random';
  /** With `false`, CRLs have no number, and the stored one is not used. */
  readonly crlNumbers?: boolean;
  /** Puts a certificate's text before its PEM in the stored copy, as OpenSSL does. */
  readonly storeText?: boolean;
  /** Allows serial number 0 and an end before the start, as OpenSSL does. */
  readonly unsafeAllowInvalid?: boolean;
}

export interface CaCrlOptions extends ChangeOptions, Pick<CrlOptions, 'thisUpdate' | 'nextUpdate' | 'days'> {
  /** In place of the default authorityKeyIdentifier. */
  readonly extensionsFrom?: ExtensionSection;
}

const AUTHORITY_NAMES: OptionNames<AuthorityOptions, SigningOptions> = {
  storage: true,
  certificate: true,
  uniqueSubject: true,
  oids: true,
  profile: true,
  serialNumbers: true,
  crlNumbers: true,
  storeText: true,
  unsafeAllowInvalid: true,
};

const CRL_NAMES: OptionNames<CaCrlOptions> = {
  thisUpdate: true,
  nextUpdate: true,
  days: true,
  extensionsFrom: true,
  signal: true,
};

function revocations(index: CaIndex): Revocation[] {
  const listed = Array.from(index.entries('revoked'), ({ serialNumber, revocation }) => ({
    serialNumber,
    revocationDate: revocation!.date,
    reason: revocation!.reason,
    extensions: revocationExtensions(revocation!),
  }));
  return listed.sort((a, b) => (a.serialNumber < b.serialNumber ? -1 : 1));
}

/**
 * A CA: a key, a profile and a database. Any number of them, in any processes, may share one storage.
 *
 * @example
 * const ca = new CertificateAuthority(registry, { storage: memoryStorage(), certificate, key });
 * const leaf = await ca.issue({ request, names: ['example.com'] });
 * await ca.revoke(leaf, { reason: 'superseded' });
 * const crl = await ca.createCrl();
 */
export class CertificateAuthority extends CaDatabase {
  readonly #registry: Registry;
  readonly #options: AuthorityOptions;

  constructor(registry: Registry, options: AuthorityOptions) {
    super(options);
    checkOptionNames('CA', options, AUTHORITY_NAMES, SIGNING_NAMES);
    checkOptionChoice('serialNumbers', options.serialNumbers, ['counter', 'create', 'random']);
    checkProfile(options.profile ?? {});
    if (options.certificate) checkIssuerKey(registry, options.certificate, options.key);
    this.#registry = registry;
    this.#options = options;
  }

  /** The certificate that {@link issue} would make, for a person to approve. It has serial number 1 and no signature. */
  async preview(application: Application): Promise<Certificate> {
    const [registry, options] = [this.#registry, this.#options];
    const contents = contentsOf(registry, options, await accept(registry, options, application), 1n);
    return unsignedCertificate(registry, { ...options, ...contents });
  }

  /** Issues and records a certificate. */
  async issue(application: Application, options?: ChangeOptions): Promise<Certificate> {
    return (await this.issueAll([application], options))[0]!;
  }

  /** Issues all of the certificates, or none if any is refused. */
  async issueAll(applications: readonly Application[], { signal }: ChangeOptions = {}): Promise<Certificate[]> {
    const [registry, options] = [this.#registry, this.#options];
    const accepted = await Promise.all(applications.map((application) => accept(registry, options, application)));
    return this.transact(
      async (transaction) => {
        let next = await this.#nextSerial();
        const issued = [];
        for (const application of accepted) {
          const serialNumber = next === undefined ? randomSerialNumber(registry) : next++;
          const contents = contentsOf(registry, options, application, serialNumber);
          const certificate = await signedCertificate(registry, { ...options, ...contents, signal });
          transaction.add(certificate);
          issued.push(certificate);
        }
        // In this order, a stop at any point at worst skips a serial number or loses the copy of a certificate.
        if (next !== undefined) await transaction.writer.write('serial', encodeCounter(next));
        await transaction.save();
        for (const certificate of issued)
          await transaction.writer.addCertificate(hexInteger(certificate.serialNumber), this.#copyOf(certificate));
        return issued;
      },
      { signal },
    );
  }

  /** Signs a CRL of every revoked entry. It is due again in 7 days by default. */
  async createCrl(options: CaCrlOptions = {}): Promise<Crl> {
    checkOptionNames('CRL', options, CRL_NAMES);
    const { storage, crlNumbers = true } = this.#options;
    if (!crlNumbers) return this.#signCrl(options, undefined);
    return storage.exclusively(async (writer) => {
      const crlNumber = await readCounter(storage, 'crlNumber');
      if (crlNumber === undefined)
        throw databaseError(`the CRL number file ${storage.nameOf('crlNumber')} is missing or empty; put 01 in it`);
      const crl = await this.#signCrl(options, crlNumber);
      await writer.write('crlNumber', encodeCounter(crlNumber + 1n));
      return crl;
    }, options);
  }

  async #signCrl(options: CaCrlOptions, crlNumber: bigint | undefined): Promise<Crl> {
    const { certificate: issuer, oids, unsafeAllowInvalid } = this.#options;
    const { thisUpdate = new Date(), days = 7, nextUpdate = addDays(thisUpdate, days), extensionsFrom } = options;
    if (!issuer) throw new CipherbayError('ERR_INVALID_ARGUMENT', "a CRL needs the CA's certificate");
    if (nextUpdate < thisUpdate && !unsafeAllowInvalid)
      throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the CRL would be due before it is issued');
    const builder = sectionExtensions(this.#registry, extensionsFrom, { oids, issuer });
    if (!extensionsFrom) builder.copy([authorityKeyIdentifier(this.#registry, issuer)]);
    if (crlNumber !== undefined) builder.copy([extension('crlNumber', crlNumber)]);
    const version = extensionsFrom?.section === undefined ? undefined : 2;
    const header = {
      version,
      issuer: issuer.subject,
      thisUpdate,
      nextUpdate,
      extensions: [...builder.extensions],
    } as const;
    const revoked = revocations(await this.readIndex());
    return signCrl(this.#registry, header, revoked, { ...this.#options, signal: options.signal });
  }

  /** Nothing, where each serial number is random. */
  async #nextSerial(): Promise<bigint | undefined> {
    const { storage, serialNumbers = 'counter' } = this.#options;
    if (serialNumbers === 'random') return undefined;
    const stored = await readCounter(storage, 'serial');
    if (stored !== undefined) return stored;
    if (serialNumbers === 'create') return firstSerial(this.#registry);
    throw databaseError(`the serial number file ${storage.nameOf('serial')} is missing or empty; put 01 in it`);
  }

  #copyOf(certificate: Certificate): Uint8Array {
    const { storeText, oids } = this.#options;
    return encodeText((storeText ? certificateText(certificate, { names: 'compat', oids }) : '') + certificate.toPem());
  }
}

/** Random, with room to count up within RFC 5280's 20 bytes. */
export const firstSerial = (registry: Registry): bigint => (randomSerialNumber(registry) >> 1n) + 1n;
