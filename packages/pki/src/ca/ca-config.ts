import { CipherbayError } from '@cipherbay/core';
import { oids as builtInOids, type OidTable } from '@cipherbay/core/asn1';
import { Config } from '@cipherbay/core/config';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';
import { nameFromLines, stringTags } from '../config/names.ts';
import { addDays } from '../issuing/defaults.ts';
import type { Application, CaProfile, ExtensionSection } from './application.ts';
import type { AuthorityOptions, CaCrlOptions } from './authority.ts';
import { parseCaTime } from './index-entry.ts';
import { type NamePolicy, POLICY_RULES } from './policy.ts';
import { yesOrNo } from './records.ts';
import { Spkac } from './spkac.ts';

export interface CaConfigOptions {
  /** By default the one that `default_ca` names. */
  readonly section?: string;
  /** Settings that take the place of the file's, such as `{ default_days: '30' }`. */
  readonly overrides?: Readonly<Partial<Record<string, string>>>;
  readonly oids?: OidTable;
}

const COPY_MODES = ['none', 'copy', 'copyall'] as const;

const fault = (message: string): CipherbayError => new CipherbayError('ERR_CONFIG', message);

/**
 * One CA's section of an OpenSSL config. A setting is needed only when what depends on it is asked for.
 *
 * @example
 * const settings = new CaConfig(readConfigFile('openssl.cnf'));
 * new CertificateAuthority(registry, { ...settings.options, profile: settings.profile(), storage, certificate, key });
 */
export class CaConfig {
  readonly config: Config;
  readonly section: string;
  readonly oids: OidTable;
  readonly #overrides: Readonly<Partial<Record<string, string>>>;

  constructor(config: Config, options: CaConfigOptions = {}) {
    checkArgument(config, 'config', Config);
    checkOptions(options, { section: 'string', overrides: 'object', oids: 'object' });
    const { section, overrides = {}, oids = builtInOids } = options;
    this.config = config;
    this.section = section ?? config.require('ca', 'default_ca');
    this.oids = oids;
    this.#overrides = overrides;
  }

  get(name: string): string | undefined {
    return this.#overrides[name] ?? this.config.get(this.section, name);
  }

  /** Like {@link get}, but a missing setting is an `ERR_CONFIG`. */
  require(name: string): string {
    return this.#overrides[name] ?? this.config.require(this.section, name);
  }

  /** The digest, and how serial numbers, CRL numbers and subjects are kept. */
  get options(): Pick<AuthorityOptions, 'digest' | 'serialNumbers' | 'crlNumbers' | 'uniqueSubject' | 'oids'> {
    const digest = this.get('default_md');
    return {
      digest: digest === 'default' || digest === 'null' ? undefined : digest,
      serialNumbers: (yesOrNo(this.get('rand_serial') ?? 'no') ?? true) ? 'random' : 'counter',
      crlNumbers: this.get('crlnumber') !== undefined,
      uniqueSubject: yesOrNo(this.get('unique_subject')) ?? true,
      oids: this.oids,
    };
  }

  policy(): NamePolicy {
    const section = this.require('policy');
    const rules = Array.from(this.config.section(section), ([type, word]) => {
      const rule = POLICY_RULES.find((known) => known === word);
      if (!rule) throw fault(`${type} in the policy [${section}] is "${word}", not match, supplied or optional`);
      return [type, rule] as const;
    });
    return Object.fromEntries(rules);
  }

  /** `extensionsFrom` takes the place of `x509_extensions`. */
  profile({ extensionsFrom = this.#extensions('x509_extensions') } = {}): CaProfile {
    // OpenSSL reads these two from [ca], not from the CA's own section.
    const isOn = (name: string): boolean => /^y/i.test(this.#overrides[name] ?? this.config.get('ca', name) ?? '');
    const copies = COPY_MODES.find((mode) => mode === (this.get('copy_extensions')?.toLowerCase() ?? 'none'));
    if (!copies) throw fault(`copy_extensions is one of ${COPY_MODES.join(', ')}`);
    const [days, notAfter] = [this.#number('default_days'), this.#date('default_enddate')];
    if (!days && !notAfter) throw fault('cannot tell how many days to certify for: set default_days');
    return {
      policy: this.policy(),
      preserveSubject: isOn('preserve'),
      narrowUniversalStrings: isOn('msie_hack'),
      emailInSubject: this.get('email_in_dn') !== 'no',
      notBefore: this.#date('default_startdate'),
      notAfter,
      days,
      extensionsFrom,
      unsafeCopyExtensions: copies === 'none' ? undefined : copies,
    };
  }

  /** The extensions of a CRL, and when the next is due unless `nextUpdate` says so. */
  crlOptions({ nextUpdate }: { readonly nextUpdate?: Date } = {}): CaCrlOptions {
    const days = (this.#number('default_crl_days') ?? 0) + (this.#number('default_crl_hours') ?? 0) / 24;
    if (!days && !nextUpdate) throw fault('cannot tell how long until the next CRL is issued: set default_crl_days');
    return { nextUpdate: nextUpdate ?? addDays(new Date(), days), extensionsFrom: this.#extensions('crl_extensions') };
  }

  /** The string types that `string_mask` allows in a subject that is given as text. */
  get stringTags(): readonly number[] {
    return stringTags(this.get('string_mask'));
  }

  /** The application in a file of `SPKAC=...` and the fields of a subject. Names of no known type are passed over. */
  spkacApplication(file: Config): Application {
    const { oids } = this;
    const isField = ([name, value]: [string, string]): boolean =>
      value !== '' && oids.find(name.replace(/^[^.:,]*[.:,](?=.)/, '')) !== undefined;
    const request = new Spkac(file.require('default', 'SPKAC'));
    const fields = [...file.section('default')].filter(isField);
    return { request, subject: nameFromLines(fields, { config: file, oids, stringTags: this.stringTags }) };
  }

  #extensions(name: string): ExtensionSection {
    return { config: this.config, section: this.get(name) };
  }

  #number(name: string): number | undefined {
    const text = this.get(name);
    if (text === undefined || /^\d{1,9}$/.test(text)) return text === undefined ? undefined : Number(text);
    throw fault(`${name} is a whole number, not "${text}"`);
  }

  #date(name: string): Date | undefined {
    const text = this.get(name);
    if (text === undefined || text === 'today') return undefined;
    const date = parseCaTime(text);
    if (date) return date;
    throw fault(`the ${name.slice(8, -4)} date "${text}" is invalid; write YYMMDDHHMMSSZ or YYYYMMDDHHMMSSZ`);
  }
}
