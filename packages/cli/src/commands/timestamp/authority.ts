// The authority that the config and the flags of `ts -reply` describe.

import { existsSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import type { OidTable } from '@cipherbay/core/asn1';
import type { Config } from '@cipherbay/core/config';
import { serialNumberFile } from '@cipherbay/pki/node';
import type { TimestampAccuracy, TimestampAuthorityOptions } from '@cipherbay/pki/timestamp';
import { loadCertificate, loadCertificates } from '../../io/certificates.ts';
import { loadPrivateKey } from '../../io/keys.ts';
import { readPassword } from '../../io/password.ts';
import { engineNamed } from '../../setup/set-up-engines.ts';
import type { TsCall } from './flags.ts';

const ACCURACY_UNITS = new Map([
  ['secs', 'seconds'],
  ['millisecs', 'milliseconds'],
  ['microsecs', 'microseconds'],
]);

class Settings {
  readonly #config: Config;
  readonly #section: string;

  constructor(config: Config, section: string | undefined) {
    this.#config = config;
    this.#section = section ?? config.require('tsa', 'default_tsa');
  }

  get(name: string): string | undefined {
    return this.#config.get(this.#section, name);
  }

  require(name: string): string {
    return this.#config.require(this.#section, name);
  }

  wrong(name: string, wanted: string): CipherbayError {
    return new CipherbayError('ERR_CONFIG', `${this.#config.name}: ${name} in [${this.#section}] must be ${wanted}`);
  }

  flag(name: string): boolean {
    const value = this.get(name) ?? 'no';
    if (value === 'yes' || value === 'no') return value === 'yes';
    throw this.wrong(name, 'yes or no');
  }
}

const listIn = (text = ''): string[] => text.split(',').flatMap((item) => item.trim() || []);

function accuracyOf(settings: Settings): TimestampAccuracy {
  const parts = listIn(settings.get('accuracy')).map((item) => {
    const [, name = '', amount = '0'] = /^(\w+)(?:\s*:\s*(\d+))?$/.exec(item) ?? [];
    const unit = ACCURACY_UNITS.get(name);
    if (!unit) throw settings.wrong('accuracy', 'like secs:1, millisecs:500, microsecs:100');
    return [unit, Number(amount)];
  });
  return Object.fromEntries(parts) as TimestampAccuracy;
}

function precisionOf(settings: Settings): number {
  const digits = settings.get('clock_precision_digits') ?? '0';
  if (/^0*[0-6]$/.test(digits)) return Number(digits);
  throw settings.wrong('clock_precision_digits', 'from 0 to 6');
}

function serialNumberOf({ io }: TsCall, settings: Settings): () => Promise<bigint> {
  const path = io.uris.fileName(settings.require('serial'), 'write');
  const next = serialNumberFile(path);
  return () => {
    if (!existsSync(path)) io.warn(`warning: there is no file ${path}, so the serial number is 1`);
    return next();
  };
}

export async function authorityOf(call: TsCall, config: Config, oids: OidTable): Promise<TimestampAuthorityOptions> {
  const { flags, io, registry } = call;
  const settings = new Settings(config, flags.section);
  const device = call.engines.length > 0 ? 'builtin' : (settings.get('crypto_device') ?? 'builtin');
  if (device !== 'builtin') registry.setDefault(await engineNamed(registry, device));
  const digests = listIn(settings.require('digests'));
  if (digests.length === 0) throw settings.wrong('digests', 'a list of one digest at least');
  const chosen = {
    serialNumber: serialNumberOf(call, settings),
    digest: flags.algorithm ?? settings.require('signer_digest'),
    policy: oids.resolve(flags.tspolicy ?? settings.require('default_policy')),
    otherPolicies: listIn(settings.get('other_policies')).map((policy) => oids.resolve(policy)),
    digests,
    accuracy: accuracyOf(settings),
    precision: precisionOf(settings),
    ordering: settings.flag('ordering'),
    includeName: settings.flag('tsa_name'),
    nameIssuers: settings.flag('ess_cert_id_chain'),
    certificateDigest: settings.get('ess_cert_id_alg') ?? 'sha1',
    // There is no default digest, so a weak one was asked for by name.
    unsafeAllowWeakDigest: true,
  };
  const password = readPassword(io, flags.passin);
  const certificate = await loadCertificate(call, flags.signer ?? settings.require('signer_cert'), { password });
  const chain = flags.chain ?? settings.get('certs');
  const certificates = chain === undefined ? [] : await loadCertificates(call, chain, { password });
  const key = await loadPrivateKey(call, flags.inkey ?? settings.require('signer_key'), { password, certificate });
  return { ...chosen, certificate, certificates, key };
}
