// OpenSSL's -algorithm and -pkeyopt, as the specification of a key.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import type { GenerationOptions, KeySpec, KeyType, PssRestrictions } from '@cipherbay/core/keys';
import type { KeyParameters } from '@cipherbay/core/keys/formats';
import { type Flags, isWholeNumber, usageError } from '../../framework/command.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import type { Io } from '../../io/io.ts';
import { curveNamed, isCurve } from './curves.ts';
import { passOverGroupOptions, readDhOptions, readDsaOptions } from './group-options.ts';

export const pkeyoptFlag = {
  pkeyopt: { value: 'name:value', repeat: true, help: 'A parameter of the algorithm, such as rsa_keygen_bits:3072' },
} as const satisfies Flags;

const MARKS = { candidate: '.', round: '+', prime: '*' };

/** Prints OpenSSL's marks while primes are sought, where standard error is a terminal. */
export async function withProgress<T>(
  { io, flags }: { readonly io: Io; readonly flags: object },
  work: (options: GenerationOptions) => Promise<T>,
): Promise<T> {
  if ('quiet' in flags && flags.quiet) return work({});
  let shown = false;
  try {
    return await work({
      onProgress(event) {
        io.progress(MARKS[event]);
        shown = true;
      },
    });
  } finally {
    if (shown) io.progress('\n');
  }
}

/** What `-algorithm` names. OpenSSL counts SM2 as a key type, and here it is a curve. */
export function keyTypeNamed(registry: Registry, name: string): KeyType | KeyParameters {
  if (/^(?:ec|id-ecPublicKey)$/i.test(name)) return 'ec';
  const info = registry.catalogue.find(name);
  if (info?.name === 'sm2') return curveNamed(registry, name);
  if (info?.kind === 'key' && !isCurve(info)) return info.name as KeyType;
  const known = ['ec', 'sm2', ...registry.catalogue.list('key').flatMap((each) => (isCurve(each) ? [] : each.name))];
  const hint =
    info?.kind === 'key' ? `; use EC with -pkeyopt ec_paramgen_curve:${name}` : suggest(name.toLowerCase(), known);
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown key algorithm "${name}"${hint}`);
}

function pssRestrictions(registry: Registry, options: NamedOptions): PssRestrictions | undefined {
  const digest = options.text('rsa_pss_keygen_md', 'digest');
  const mgfDigest = options.text('rsa_pss_keygen_mgf1_md', 'mgf1-digest');
  const saltLength = options.integer('rsa_pss_keygen_saltlen') ?? options.integer('saltlen');
  if ((digest ?? mgfDigest ?? saltLength) === undefined) return undefined;
  // What is not given takes RFC 4055's default, so MGF1 stays with SHA-1 whatever the digest.
  const canonical = (name = 'sha1'): string => registry.catalogue.get('digest', name).name;
  return { digest: canonical(digest), mgfDigest: canonical(mgfDigest), minSaltLength: saltLength ?? 20 };
}

function rsaSpec(registry: Registry, type: 'rsa' | 'rsa-pss', options: NamedOptions): KeySpec {
  const exponent = options.text('rsa_keygen_pubexp', 'e') ?? '65537';
  if (!isWholeNumber(exponent)) throw usageError(`the exponent is a whole number, not "${exponent}"`);
  return {
    type,
    bits: options.integer('rsa_keygen_bits') ?? options.integer('bits'),
    primes: options.integer('rsa_keygen_primes') ?? options.integer('primes'),
    exponent: BigInt(exponent),
    restrictions: type === 'rsa-pss' ? pssRestrictions(registry, options) : undefined,
  };
}

function ecSpec(registry: Registry, options: NamedOptions, given?: KeyParameters & { type: 'ec' }): KeySpec {
  const name = options.text('ec_paramgen_curve', 'group') ?? (given ? undefined : options.missing('ec_paramgen_curve'));
  const form = options.choice(['named_curve', 'explicit'], 'ec_param_enc', 'encoding');
  const pointForm = options.choice(['uncompressed', 'compressed', 'hybrid'], 'point-format');
  const encoding = {
    ...given?.encoding,
    ...(form && { explicit: form === 'explicit' }),
    ...(pointForm && { pointForm }),
  };
  return { ...(name === undefined ? given! : curveNamed(registry, name)), encoding };
}

/** A specification, or the search for the group that it needs. The search starts only once every option is known good. */
export type PendingSpec = (options: GenerationOptions) => KeySpec | Promise<KeySpec>;

function readOptions(registry: Registry, from: KeyType | KeyParameters, options: NamedOptions): KeySpec | PendingSpec {
  if (typeof from !== 'string') {
    if (from.type === 'ec') return ecSpec(registry, options, from);
    passOverGroupOptions(registry, options);
    const privateLength = from.type === 'dsa' ? undefined : options.integer('priv_len');
    return privateLength ? ({ ...from, parameters: { ...from.parameters, privateLength } } as KeySpec) : from;
  }
  if (from === 'rsa' || from === 'rsa-pss') return rsaSpec(registry, from, options);
  if (from === 'ec') return ecSpec(registry, options);
  if (from === 'dsa') return readDsaOptions(registry, options);
  if (from === 'dh' || from === 'dhx') return readDhOptions(registry, from, options);
  return { type: from };
}

/** What to generate, from a type or from parameters, and `-pkeyopt`. A DSA or DH group is generated if none is named. */
export async function keySpecFrom(
  registry: Registry,
  from: KeyType | KeyParameters,
  pkeyopt: readonly string[],
  generation: GenerationOptions = {},
): Promise<KeySpec> {
  const options = new NamedOptions('pkeyopt', pkeyopt);
  const spec = readOptions(registry, from, options);
  options.finish((typeof from === 'string' ? from : from.type).toUpperCase());
  return typeof spec === 'function' ? spec(generation) : spec;
}
