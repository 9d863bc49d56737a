import { CipherbayError, type Registry } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { extension } from '../extensions/extensions.ts';
import { extensionTypes } from '../extensions/table.ts';
import type { Crl } from '../x509/crl.ts';
import { withSources, type WithSources } from '../x509/sources.ts';
import { type Revocation, signCrl } from './create-crl.ts';
import { SIGNING_NAMES, type SigningOptions } from './sign.ts';

export interface DeltaCrlOptions extends SigningOptions {
  readonly base: Crl;
  /** A later complete CRL of the same scope. The delta takes its number, dates and extensions. */
  readonly newer: Crl;
}

const DELTA_NAMES: OptionNames<DeltaCrlOptions> = { ...SIGNING_NAMES, base: 'object', newer: 'object' };

function sameExtension(a: Crl, b: Crl, name: string): boolean {
  const [first, second] = [a, b].map(({ extensions }) => extensions.find(name)?.value ?? new Uint8Array());
  return equalBytes(first!, second!);
}

/** RFC 5280 section 5.2.4. */
function obstacle(base: Crl, newer: Crl): string | undefined {
  const [from, to] = [base, newer].map(({ extensions }) => extensions.get('crlNumber'));
  if ([base, newer].some(({ extensions }) => extensions.find('deltaCrlIndicator'))) return 'one is a delta already';
  if (from === undefined || to === undefined) return 'both need a CRL number';
  if (to <= from) return 'the second is not newer than the first';
  if (!base.issuer.equals(newer.issuer) || !sameExtension(base, newer, 'authorityKeyIdentifier'))
    return 'their issuers differ';
  if (!sameExtension(base, newer, 'issuingDistributionPoint')) return 'their scopes differ';
  return base.extensions.get('issuingDistributionPoint')?.indirect ? 'they are indirect' : undefined;
}

const reasonsOf = ({ entries }: Crl): Map<bigint, string | undefined> =>
  new Map(Array.from(entries, ({ serialNumber, extensions }) => [serialNumber, extensions.get('reasonCode')]));

function* changes(base: Crl, newer: Crl): Generator<Revocation> {
  const before = reasonsOf(base);
  for (const entry of newer.entries) {
    const { serialNumber, extensions } = entry;
    if (!before.has(serialNumber) || before.get(serialNumber) !== extensions.get('reasonCode')) yield entry;
    before.delete(serialNumber);
  }
  for (const [serialNumber, reason] of before)
    if (reason === 'certificateHold') yield { serialNumber, reason: 'removeFromCRL' };
}

/** Makes a delta CRL of what changed between two complete ones, both of which `key` must have signed. */
export async function createDeltaCrl(registry: Registry, given: WithSources<DeltaCrlOptions>): Promise<Crl> {
  checkRegistry('createDeltaCrl', registry);
  const options = await withSources(registry, given);
  checkOptionNames('delta CRL', options, DELTA_NAMES);
  const { base, newer, key, unsafeAllowWeakDigest } = options;
  const problem = obstacle(base, newer);
  if (problem) throw new CipherbayError('ERR_INVALID_ARGUMENT', `cannot make a delta of the two CRLs: ${problem}`);
  for (const crl of [base, newer]) {
    if (await crl.isSignedBy(key.publicKey, { unsafeAllowWeakDigest })) continue;
    throw new CipherbayError('ERR_KEY_MISMATCH', 'the key does not match the signatures of both CRLs');
  }
  const { issuer, thisUpdate, nextUpdate } = newer;
  const extensions = [
    extension('deltaCrlIndicator', base.extensions.get('crlNumber')!),
    // RFC 5280 section 5.2.6 keeps freshestCRL out of a delta.
    ...Array.from(newer.extensions).filter(({ oid }) => oid !== extensionTypes.freshestCrl.oid),
  ];
  return signCrl(registry, { issuer, thisUpdate, nextUpdate, extensions }, changes(base, newer), options);
}
