// The -pkeyopt options that choose or generate a DSA or DH group.

import type { Registry } from '@cipherbay/core';
import {
  type DhParameters,
  type DsaParametersSpec,
  generateDhParameters,
  generateDsaParameters,
  type GenerationOptions,
  namedDhGroup,
} from '@cipherbay/core/keys';
import { usageError } from '../../framework/command.ts';
import type { NamedOptions } from '../../framework/named-options.ts';
import { queriedEngine } from '../../setup/providers.ts';
import type { PendingSpec } from './generation-options.ts';

/** OpenSSL's size for `q`, whatever the size of `p`. */
export const ORDER_BITS = 224;

const RFC_5114_NAMES = ['dh_1024_160', 'dh_2048_224', 'dh_2048_256'];
const DH_METHODS = ['generator', 'fips186_2', 'fips186_4', 'group'] as const;

function integerUnder(options: NamedOptions, ...names: string[]): number | undefined {
  return names.map((name) => options.integer(name)).find((value) => value !== undefined);
}

/** OpenSSL takes these, which only a check of finished parameters would use. */
function passOverEvidence(registry: Registry, options: NamedOptions): void {
  integerUnder(options, 'pcounter', 'hindex');
  queriedEngine(registry, options.text('properties') ?? '');
}

/** Scripts repeat the options of a group when they make a key in it, and there they mean nothing. */
export function passOverGroupOptions(registry: Registry, options: NamedOptions): void {
  passOverEvidence(registry, options);
  options.text('type', 'dh_paramgen_type', 'digest', 'dsa_paramgen_md', 'gindex');
  options.bytes('seed');
}

function seededSpec(
  registry: Registry,
  options: NamedOptions,
  bits: number,
  orderBits: number | undefined,
): DsaParametersSpec {
  passOverEvidence(registry, options);
  const digest = options.text('dsa_paramgen_md', 'digest');
  const index = options.text('gindex') === '-1' ? undefined : options.integer('gindex');
  return {
    bits,
    orderBits:
      orderBits ?? (digest ? Math.min(ORDER_BITS, 8 * registry.catalogue.get('digest', digest).size) : ORDER_BITS),
    digest,
    seed: options.bytes('seed'),
    generatorIndex: index === undefined ? undefined : index & 0xff,
  };
}

export function readDsaOptions(registry: Registry, options: NamedOptions): PendingSpec {
  const bits = integerUnder(options, 'dsa_paramgen_bits', 'pbits') ?? 2048;
  const spec = seededSpec(registry, options, bits, integerUnder(options, 'dsa_paramgen_q_bits', 'qbits'));
  const type = options.choice(['default', 'fips186_4', 'fips186_2', '0', '1'], 'type') ?? 'default';
  const isLegacy = type === 'default' ? bits < 2048 : type === 'fips186_2' || type === '1';
  return async (generation) => ({
    type: 'dsa',
    parameters: await generateDsaParameters(
      registry,
      { ...spec, method: isLegacy ? 'fips186-2' : 'fips186-4' },
      generation,
    ),
  });
}

export function readDhOptions(registry: Registry, type: 'dh' | 'dhx', options: NamedOptions): PendingSpec {
  const bits = integerUnder(options, 'dh_paramgen_prime_len', 'pbits') ?? 2048;
  const seeded = seededSpec(registry, options, bits, integerUnder(options, 'dh_paramgen_subprime_len', 'qbits'));
  const generator = integerUnder(options, 'dh_paramgen_generator', 'safeprime-generator');
  const privateLength = options.integer('priv_len');
  const numbered = DH_METHODS[Number(options.choice(['0', '1', '2', '3'], 'dh_paramgen_type'))];
  const typed = options.choice([...DH_METHODS, 'default'], 'type') ?? numbered ?? 'default';
  const method = typed === 'default' ? (type === 'dh' ? 'generator' : 'fips186_2') : typed;
  const rfc5114 = RFC_5114_NAMES[Number(options.choice(['1', '2', '3'], 'dh_rfc5114')) - 1];
  const name = options.text('group', 'dh_param') ?? rfc5114 ?? (method === 'group' ? `ffdhe${bits}` : undefined);
  if (method.startsWith('fips') ? type === 'dh' : !name && type === 'dhx') {
    throw usageError(`type:${method} needs -algorithm ${type === 'dh' ? 'DHX' : 'DH'}`);
  }
  const find = async (generation: GenerationOptions): Promise<DhParameters> => {
    if (name) return namedDhGroup(name);
    if (method === 'generator') return generateDhParameters(registry, { bits, generator }, generation);
    return generateDsaParameters(
      registry,
      { ...seeded, method: method === 'fips186_2' ? 'fips186-2' : 'fips186-4' },
      generation,
    );
  };
  return async (generation) => ({ type, parameters: { ...(await find(generation)), privateLength } });
}
