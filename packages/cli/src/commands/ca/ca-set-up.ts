import { encodeUtf8 } from '@cipherbay/core/bytes';
import type { Certificate } from '@cipherbay/pki';
import { type AuthorityOptions, CaConfig, type CaDatabaseOptions } from '@cipherbay/pki/ca';
import { directoryStorage } from '@cipherbay/pki/node';
import { postgresStore } from '@cipherbay/pki/postgres';
import { signingWith } from '../certificates/signing.ts';
import { useSeedFile } from '../../setup/seed-files.ts';
import { loadCertificate } from '../../io/certificates.ts';
import { neededConfig } from '../../io/config.ts';
import type { Io } from '../../io/io.ts';
import { loadPrivateKey } from '../../io/keys.ts';
import { oidsOf } from '../../io/oids.ts';
import { readPassword } from '../../io/password.ts';
import { printable } from '../../io/printable.ts';
import type { CaCall } from './ca-flags.ts';
import { connect } from './postgres.ts';

/** Writes lines to standard error, where `ca` reports what it does. */
export function report(io: Io, text: string): void {
  io.stderr.print(`${text.split('\n').map(printable).join('\n')}\n`);
}

/** The settings that flags stand for. */
function overrides({ flags }: CaCall): Record<string, string | undefined> {
  const when = (given: boolean, value: string): string | undefined => (given ? value : undefined);
  return {
    certificate: flags.cert,
    private_key: flags.keyfile,
    new_certs_dir: flags.outdir,
    default_md: flags.md,
    policy: flags.policy,
    default_startdate: flags.startdate,
    default_enddate: flags.enddate,
    default_days: flags.days?.toString(),
    x509_extensions: flags.extensions,
    crl_extensions: flags.crlexts,
    preserve: when(flags.preserveDN, 'yes'),
    msie_hack: when(flags.msie_hack, 'yes'),
    email_in_dn: when(flags.noemailDN, 'no'),
    rand_serial: when(flags.rand_serial, 'yes'),
  };
}

export async function readSettings(call: CaCall): Promise<CaConfig> {
  const { flags, io } = call;
  const config = neededConfig(io, flags.config);
  report(io, `Using configuration from ${config.name}`);
  useSeedFile(call, config.get('ca', 'RANDFILE'));
  return new CaConfig(config, { section: flags.name, overrides: overrides(call), oids: oidsOf(io, config) });
}

/** What one run of `ca` works with. Each part is loaded when it is first needed. */
export class CaSetUp {
  readonly call: CaCall;
  readonly settings: CaConfig;
  readonly password: Uint8Array | undefined;
  #certificate: Promise<Certificate> | undefined;
  #key: ReturnType<typeof loadPrivateKey> | undefined;

  constructor(call: CaCall, settings: CaConfig) {
    const { key, passin } = call.flags;
    this.call = call;
    this.settings = settings;
    this.password = key === undefined ? readPassword(call.io, passin) : encodeUtf8(key);
  }

  certificate(): Promise<Certificate> {
    return (this.#certificate ??= loadCertificate(this.call, this.settings.require('certificate'), this));
  }

  /** `certificates` is the folder for copies, which only issuing needs. */
  database(certificates?: string): CaDatabaseOptions {
    const { settings } = this;
    const url = settings.get('database_url');
    if (url !== undefined)
      return { ...settings.options, storage: postgresStore(connect(url), { name: settings.require('database_name') }) };
    const [database, serial, crlNumber] = [
      settings.require('database'),
      settings.get('serial'),
      settings.get('crlnumber'),
    ];
    return { ...settings.options, storage: directoryStorage({ database, serial, crlNumber, certificates }) };
  }

  async signer(): Promise<Omit<AuthorityOptions, 'storage'>> {
    const { flags } = this.call;
    const { digest, serialNumbers } = this.settings.options;
    const options = { password: this.password, certificate: await this.#certificate };
    const key = await (this.#key ??= loadPrivateKey(this.call, this.settings.require('private_key'), options));
    return {
      ...signingWith(key, flags.sigopt, digest),
      serialNumbers: flags.create_serial && serialNumbers === 'counter' ? 'create' : serialNumbers,
      storeText: !flags.notext,
      unsafeAllowInvalid: true,
    };
  }
}
