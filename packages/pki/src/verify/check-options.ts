// An option that was misspelt would leave its check undone, and the certificate trusted.

import { CipherbayError } from '@cipherbay/core';
import { checkItems, checkOptionChoice, checkOptionNames, type OptionNames } from '@cipherbay/core/internal';
import { PURPOSES } from '../x509/purposes.ts';
import type { PolicyOptions, VerifyOptions } from './options.ts';

const VERIFY_NAMES: OptionNames<VerifyOptions> = {
  trust: true,
  intermediates: true,
  purpose: true,
  host: 'string',
  ip: 'string',
  email: 'string',
  time: 'date',
  crls: 'array',
  fetchIssuers: 'function',
  fetchCrls: 'function',
  fetchOcsp: 'function',
  ocspResponses: 'array',
  enforceMustStaple: 'boolean',
  revocation: true,
  policy: 'object',
  partialChain: 'boolean',
  checkAnchorSignature: 'boolean',
  strict: 'boolean',
  allowProxies: 'boolean',
  suiteB: true,
  allowExplicitCurves: 'boolean',
  sm2Id: 'bytes',
  securityLevel: 'number',
  unsafeAllowWeak: 'boolean',
  unsafeIgnoreTime: 'boolean',
  unsafeIgnoreCriticalExtensions: 'boolean',
  unsafeIgnoreCaStatus: 'boolean',
  maxDepth: 'number',
  maxSteps: 'number',
  signal: 'signal',
  onVerify: 'function',
};

const POLICY_NAMES: OptionNames<PolicyOptions> = {
  acceptable: 'array',
  requireExplicit: 'boolean',
  inhibitMapping: 'boolean',
  inhibitAny: 'boolean',
};

/** What node:tls calls our options. */
const NODE_NAMES = { hostname: 'host', servername: 'host', ca: 'trust' };

/** Refuses names and words that are not known. `more` has the names that the caller takes besides. */
export function checkVerifyOptions(options: Partial<VerifyOptions>, more: object = {}): void {
  for (const [theirs, ours] of Object.entries(NODE_NAMES)) {
    if ((options as Record<string, unknown> | undefined)?.[theirs] === undefined) continue;
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `unknown verification option "${theirs}"; did you mean ${ours}?`);
  }
  checkOptionNames('verification', options, VERIFY_NAMES, more);
  // Options are used again, as by each connection of a TLS context, and a spent iterator would hide revocations.
  checkItems(options.crls || [], 'crls', 'object');
  checkItems(options.ocspResponses || [], 'ocspResponses', 'object', 'bytes');
  checkOptionNames('policy', options.policy ?? {}, POLICY_NAMES);
  checkOptionChoice('purpose', options.purpose, PURPOSES);
  checkOptionChoice('revocation', options.revocation, ['all', 'leaf', 'available', 'none']);
  checkOptionChoice('suiteB', options.suiteB, ['128', '128-only', '192']);
}
