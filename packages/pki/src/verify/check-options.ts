// An option that was misspelt would leave its check undone, and the certificate trusted.

import { CipherbayError } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import { purposes } from '../x509/purposes.ts';
import type { PolicyOptions, VerifyOptions } from './options.ts';

/** Every name of `Options` that `Base` lacks, in a form that the compiler keeps complete. */
export type OptionNames<Options, Base = unknown> = Readonly<Record<Exclude<keyof Options, keyof Base>, true>>;

const VERIFY_NAMES: OptionNames<VerifyOptions> = {
  trust: true,
  intermediates: true,
  purpose: true,
  host: true,
  ip: true,
  email: true,
  time: true,
  crls: true,
  fetchCrls: true,
  ocspResponses: true,
  enforceMustStaple: true,
  revocation: true,
  policy: true,
  partialChain: true,
  checkAnchorSignature: true,
  strict: true,
  allowProxies: true,
  suiteB: true,
  securityLevel: true,
  unsafeAllowWeak: true,
  unsafeIgnoreTime: true,
  unsafeIgnoreCriticalExtensions: true,
  maxDepth: true,
  maxSteps: true,
  signal: true,
  onVerify: true,
};

const POLICY_NAMES: OptionNames<PolicyOptions> = {
  acceptable: true,
  requireExplicit: true,
  inhibitMapping: true,
  inhibitAny: true,
};

/** What node:tls calls our options. */
const NODE_NAMES = new Map([
  ['hostname', 'host'],
  ['servername', 'host'],
  ['ca', 'trust'],
]);

function checkNames(kind: string, options: object, ...tables: readonly object[]): void {
  const name = Object.keys(options).find((given) => !tables.some((table) => Object.hasOwn(table, given)));
  if (name === undefined) return;
  const known = tables.flatMap((table) => Object.keys(table));
  const hint = suggest(NODE_NAMES.get(name.toLowerCase()) ?? name, known);
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `unknown ${kind} option "${name}"${hint}`);
}

function checkChoice(name: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  const message = `the verification option ${name} must be one of ${choices.join(', ')}`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

/** Refuses names and words that are not known. `more` has the names that the caller takes besides. */
export function checkVerifyOptions(options: Partial<VerifyOptions>, more: object = {}): void {
  checkNames('verification', options, VERIFY_NAMES, more);
  checkNames('policy', options.policy ?? {}, POLICY_NAMES);
  checkChoice('purpose', options.purpose, Object.keys(purposes));
  checkChoice('revocation', options.revocation, ['all', 'leaf', 'available', 'none']);
  checkChoice('suiteB', options.suiteB, ['128', '128-only', '192']);
}
