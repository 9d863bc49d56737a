import { type Awaitable, CipherbayError, type Registry } from '@cipherbay/core';
import {
  checkArgument,
  checkKeySource,
  checkOptionChoice,
  checkOptionNames,
  checkOptions,
  checkRegistry,
  isPrivateKey,
  type OptionNames,
} from '@cipherbay/core/internal';
import { extension } from '../extensions/extensions.ts';
import { CrlBody, type CrlOptions, type Revocation, signCrl } from '../issuing/create-crl.ts';
import { addDays, authorityKeyIdentifier, randomSerialNumber } from '../issuing/defaults.ts';
import { signedCertificate, unsignedCertificate } from '../issuing/issue-certificate.ts';
import { checkIssuerKey, chooseSignature, SIGNING_NAMES, type SigningOptions } from '../issuing/sign.ts';
import { certificateText } from '../text/certificate.ts';
import { encodeText } from '../text/characters.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { withCertificates, withSources, type WithSources } from '../x509/sources.ts';
import {
  accept,
  type Application,
  type CaProfile,
  checkProfile,
  contentsOf,
  type ExtensionSection,
  sectionExtensions,
} from './application.ts';
import { CaDatabase, type CaDatabaseOptions } from './database.ts';
import { type IndexEntry, revocationExtensions } from './index-entry.ts';
import type { CaEntry, ChangeOptions } from './store.ts';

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
  /** Refuses the key of any certificate that was revoked for compromise, with `ERR_KEY_COMPROMISED`. */
  readonly refuseCompromisedKeys?: boolean;
  /** Allows serial number 0 and an end before the start, as OpenSSL does. */
  readonly unsafeAllowInvalid?: boolean;
}

export interface CaCrlOptions extends ChangeOptions, Pick<CrlOptions, 'thisUpdate' | 'nextUpdate' | 'days'> {
  /** In place of the default authorityKeyIdentifier. */
  readonly extensionsFrom?: ExtensionSection;
}

const AUTHORITY_NAMES: OptionNames<AuthorityOptions, SigningOptions> = {
  storage: 'object',
  certificate: true,
  uniqueSubject: 'boolean',
  oids: 'object',
  profile: 'object',
  serialNumbers: 'string',
  crlNumbers: 'boolean',
  storeText: 'boolean',
  refuseCompromisedKeys: 'boolean',
  unsafeAllowInvalid: 'boolean',
};

const CRL_NAMES: OptionNames<CaCrlOptions> = {
  thisUpdate: 'date',
  nextUpdate: 'date',
  days: 'number',
  extensionsFrom: 'object',
  signal: 'signal',
};

function* revocations(entries: readonly IndexEntry[]): Generator<Revocation> {
  for (const { serialNumber, revocation } of entries) {
    const { date: revocationDate, reason } = revocation!;
    yield { serialNumber, revocationDate, reason, extensions: revocationExtensions(revocation!) };
  }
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
  #options: AuthorityOptions;

  /** A key that is not a handle is loaded, and checked, when it is first needed. */
  constructor(registry: Registry, given: WithSources<AuthorityOptions>) {
    checkRegistry('CertificateAuthority', registry);
    checkArgument(given, 'options', 'object');
    checkOptions(given, { storage: 'object' });
    const options = withCertificates(given);
    super(options);
    checkOptionNames('CA', options, AUTHORITY_NAMES, SIGNING_NAMES);
    checkOptionChoice('serialNumbers', options.serialNumbers, ['counter', 'create', 'random']);
    checkProfile(options.profile ?? {});
    checkKeySource(options.key, 'key');
    if (options.certificate && isPrivateKey(options.key)) checkIssuerKey(registry, options.certificate, options.key);
    this.#registry = registry;
    this.#options = options;
  }

  /** The certificate that {@link issue} would make, for a person to approve. It has serial number 1 and no signature. */
  async preview(given: WithSources<Application>): Promise<Certificate> {
    const [registry, options] = [this.#registry, await this.#withKey()];
    const application = await withSources(registry, given);
    const contents = contentsOf(registry, options, await accept(registry, options, application), 1n);
    return unsignedCertificate(registry, { ...options, ...contents });
  }

  /** Issues and records a certificate. */
  async issue(application: WithSources<Application>, options?: ChangeOptions): Promise<Certificate> {
    checkOptions(options);
    return (await this.issueAll([application], options))[0]!;
  }

  /** Issues all of the certificates, or none if any is refused. */
  async issueAll(applications: readonly WithSources<Application>[], given: ChangeOptions = {}): Promise<Certificate[]> {
    checkArgument(applications, 'applications', 'array');
    checkOptions(given);
    const { signal } = given;
    const [registry, options] = [this.#registry, await this.#withKey()];
    const accepted = await Promise.all(
      applications.map(async (given) => accept(registry, options, await withSources(registry, given))),
    );
    const { serialNumbers, uniqueSubject, refuseCompromisedKeys } = options;
    const sign = async (nextSerial: () => Awaitable<bigint>): Promise<CaEntry[]> => {
      const entries = [];
      for (const application of accepted) {
        const contents = contentsOf(registry, options, application, await nextSerial());
        const certificate = await signedCertificate(registry, { ...options, ...contents, signal });
        entries.push({ ...this.entryFor(certificate), certificate });
      }
      return entries;
    };
    // A random number needs nothing from the store, so its certificate is signed before any lock is taken.
    const signed = serialNumbers === 'random' ? await sign(() => randomSerialNumber(registry)) : undefined;
    const recorded = await this.store.insert(signed ? async () => signed : sign, {
      uniqueSubject,
      refuseCompromisedKeys,
      firstSerial: serialNumbers === 'create' ? () => firstSerial(registry) : undefined,
      copyOf: (certificate) => this.#copyOf(certificate),
      signal,
    });
    return recorded.map(({ certificate }) => certificate!);
  }

  /** Signs a CRL of every revoked entry. It is due again in 7 days by default. */
  async createCrl(options: CaCrlOptions = {}): Promise<Crl> {
    checkOptions(options);
    checkOptionNames('CRL', options, CRL_NAMES);
    const { certificate: issuer, oids, unsafeAllowInvalid, crlNumbers: numbered = true } = await this.#withKey();
    const { days = 7, extensionsFrom, signal } = options;
    if (!issuer) throw new CipherbayError('ERR_INVALID_ARGUMENT', "a CRL needs the CA's certificate");
    // Whatever can be refused is refused before a number is spent.
    chooseSignature(this.#registry, this.#options);
    const builder = sectionExtensions(this.#registry, extensionsFrom, { oids, issuer });
    if (!extensionsFrom) builder.copy([authorityKeyIdentifier(this.#registry, issuer)]);
    const { body, ...dates } = await this.store.readRevoked(
      async (pages, crlNumber) => {
        const { thisUpdate = new Date(), nextUpdate = addDays(thisUpdate, days) } = options;
        if (nextUpdate < thisUpdate && !unsafeAllowInvalid)
          throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the CRL would be due before it is issued');
        if (crlNumber !== undefined) builder.copy([extension('crlNumber', crlNumber)]);
        const entries = new CrlBody({ issuer: issuer.subject, thisUpdate });
        for await (const page of pages) entries.add(revocations(page));
        return { body: entries, thisUpdate, nextUpdate };
      },
      { numbered, signal },
    );
    const version = extensionsFrom?.section === undefined ? undefined : 2;
    const header = { version, issuer: issuer.subject, ...dates, extensions: [...builder.extensions] } as const;
    return signCrl(this.#registry, header, body, { ...this.#options, signal });
  }

  /** How many entries are revoked. A CRL that lists fewer is out of date. */
  countRevoked(): Promise<number> {
    return this.store.countRevoked();
  }

  async #withKey(): Promise<AuthorityOptions> {
    if (isPrivateKey(this.#options.key)) return this.#options;
    const options = await withSources<AuthorityOptions>(this.#registry, this.#options);
    if (options.certificate) checkIssuerKey(this.#registry, options.certificate, options.key);
    return (this.#options = options);
  }

  #copyOf(certificate: Certificate): Uint8Array {
    const { storeText, oids } = this.#options;
    return encodeText((storeText ? certificateText(certificate, { names: 'compat', oids }) : '') + certificate.toPem());
  }
}

/** Random, with room to count up within RFC 5280's 20 bytes. */
export const firstSerial = (registry: Registry): bigint => (randomSerialNumber(registry) >> 1n) + 1n;
