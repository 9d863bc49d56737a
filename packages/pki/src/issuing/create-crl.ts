import { CipherbayError, type Registry } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { type Extension, extension, extensionList } from '../extensions/extensions.ts';
import type { RevocationReason } from '../extensions/revocation.ts';
import type { Name } from '../names/name.ts';
import { Certificate } from '../x509/certificate.ts';
import { Crl } from '../x509/crl.ts';
import { addDays, authorityKeyIdentifier, mergeExtensions } from './defaults.ts';
import { checkIssuerKey, sign, SIGNING_NAMES, type SigningOptions } from './sign.ts';

/** A certificate to list. The `Certificate` itself will do, or an entry of an earlier CRL. */
export interface Revocation {
  readonly serialNumber: bigint;
  /** The CRL's `thisUpdate` by default. */
  readonly revocationDate?: Date;
  readonly reason?: RevocationReason;
  readonly extensions?: Iterable<Extension>;
}

export interface CrlOptions extends SigningOptions {
  /** The certificate of `key`. */
  readonly issuer: Certificate;
  /** Written in the order given. */
  readonly revoked?: Iterable<Revocation>;
  /** Now by default. */
  readonly thisUpdate?: Date;
  /** `days` after `thisUpdate` by default. */
  readonly nextUpdate?: Date;
  /** 7 by default. */
  readonly days?: number;
  /** Must grow with each CRL. By default it is `thisUpdate` in milliseconds. */
  readonly crlNumber?: bigint;
  /** Each replaces the default one of its type. */
  readonly extensions?: Iterable<Extension>;
  /** With `false`, no authorityKeyIdentifier is added, and no crlNumber unless one is given. */
  readonly defaultExtensions?: boolean;
}

const CRL_NAMES: OptionNames<CrlOptions> = {
  ...SIGNING_NAMES,
  issuer: true,
  revoked: true,
  thisUpdate: true,
  nextUpdate: true,
  days: true,
  crlNumber: true,
  extensions: true,
  defaultExtensions: true,
};

const encodeExtensions = (list: readonly Extension[]): Uint8Array | undefined =>
  list.length > 0 ? extensionList.write(list) : undefined;

/** A certificate has extensions too, but they are not an entry's. */
function entryOf({ serialNumber, subject, issuer }: Certificate, crlIssuer: Name): Revocation {
  if (issuer.equals(crlIssuer)) return { serialNumber };
  const message = `${subject.toString()} was issued by ${issuer.toString()}, so this CRL cannot revoke it`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

function encodeEntries(
  revoked: Iterable<Revocation>,
  { issuer, thisUpdate }: CrlHeader,
): { list?: Uint8Array; hasExtensions: boolean } {
  const entries = [];
  const byReason = new Map<RevocationReason | undefined, Uint8Array | undefined>();
  let hasExtensions = false;
  for (const item of revoked) {
    const entry: Revocation = item instanceof Certificate ? entryOf(item, issuer) : item;
    const { serialNumber, revocationDate = thisUpdate, reason, extensions } = entry;
    // Most entries have a reason and nothing else, and so share one encoding.
    const encoded =
      (extensions ? undefined : byReason.get(reason)) ??
      encodeExtensions(mergeExtensions(reason ? [extension('reasonCode', reason)] : [], extensions));
    if (!extensions) byReason.set(reason, encoded);
    hasExtensions ||= encoded !== undefined;
    entries.push(der.sequence(der.integer(serialNumber), der.time(revocationDate), encoded));
  }
  // RFC 5280 section 5.1.2.6: an empty list is left out.
  return { list: entries.length > 0 ? der.sequenceOf(entries) : undefined, hasExtensions };
}

function crlExtensions(registry: Registry, options: CrlOptions, thisUpdate: Date): Extension[] {
  const { defaultExtensions = true, crlNumber = defaultExtensions ? BigInt(thisUpdate.getTime()) : undefined } =
    options;
  // RFC 5280 section 5.2.3.
  if (crlNumber !== undefined && (crlNumber < 0n || crlNumber >= 2n ** 159n))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a CRL number is from 0 to 2^159 - 1');
  const standard = defaultExtensions ? [authorityKeyIdentifier(registry, options.issuer)] : [];
  if (crlNumber !== undefined) standard.push(extension('crlNumber', crlNumber));
  return mergeExtensions(standard, options.extensions);
}

interface CrlHeader extends Pick<Crl, 'issuer' | 'thisUpdate' | 'nextUpdate'> {
  readonly extensions: readonly Extension[];
  /** Version 2 even where nothing has an extension. */
  readonly version?: 2;
}

export async function signCrl(
  registry: Registry,
  header: CrlHeader,
  revoked: Iterable<Revocation>,
  options: SigningOptions,
): Promise<Crl> {
  const dates = [der.time(header.thisUpdate), header.nextUpdate && der.time(header.nextUpdate)];
  const entries = encodeEntries(revoked, header);
  const extensions = encodeExtensions(header.extensions);
  const version = header.version || extensions || entries.hasExtensions ? der.integer(1) : undefined;
  const signed = await sign(registry, options, (algorithm) =>
    der.sequence(version, algorithm, header.issuer.der, ...dates, entries.list, der.explicit(0, extensions)),
  );
  return new Crl(signed);
}

/**
 * Makes and signs a CRL. It is of version 1 only if nothing in it has an extension.
 *
 * @example
 * const revoked = [{ serialNumber: leaf.serialNumber, reason: 'keyCompromise' }];
 * const crl = await createCrl(registry, { issuer: root, key: rootKey, revoked });
 */
export async function createCrl(registry: Registry, options: CrlOptions): Promise<Crl> {
  checkRegistry('createCrl', registry);
  checkOptionNames('CRL', options, CRL_NAMES);
  const { issuer, thisUpdate = new Date(), days = 7, nextUpdate = addDays(thisUpdate, days) } = options;
  checkIssuerKey(registry, issuer, options.key);
  if (nextUpdate < thisUpdate) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'nextUpdate is before thisUpdate');
  const extensions = crlExtensions(registry, options, thisUpdate);
  return signCrl(
    registry,
    { issuer: issuer.subject, thisUpdate, nextUpdate, extensions },
    options.revoked ?? [],
    options,
  );
}
