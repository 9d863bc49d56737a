import { CipherbayError, type Registry } from '@cipherbay/core';
import { der, Tag } from '@cipherbay/core/asn1';
import { concatBytes } from '@cipherbay/core/bytes';
import { checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { type Extension, extension, extensionList } from '../extensions/extensions.ts';
import type { RevocationReason } from '../extensions/revocation.ts';
import type { Name } from '../names/name.ts';
import { Certificate } from '../x509/certificate.ts';
import { Crl } from '../x509/crl.ts';
import { withSources, type WithSources } from '../x509/sources.ts';
import { addDays, authorityKeyIdentifier, mergeExtensions } from './defaults.ts';
import { checkIssuerKey, chooseSignature, SIGNING_NAMES, type SigningOptions } from './sign.ts';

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
  revoked: 'iterable',
  thisUpdate: 'date',
  nextUpdate: 'date',
  days: 'number',
  crlNumber: 'bigint',
  extensions: 'iterable',
  defaultExtensions: 'boolean',
};

/** How many entries are packed into one array. */
const RUN = 2000;

const lengthOf = (parts: readonly Uint8Array[]): number => parts.reduce((sum, { length }) => sum + length, 0);
const inSequence = (parts: Uint8Array[]): Uint8Array[] => [der.header(Tag.SEQUENCE, true, lengthOf(parts)), ...parts];

const encodeExtensions = (list: readonly Extension[]): Uint8Array | undefined =>
  list.length > 0 ? extensionList.write(list) : undefined;

/** A certificate has extensions too, but they are not an entry's. */
function entryOf({ serialNumber, subject, issuer }: Certificate, crlIssuer: Name): Revocation {
  if (issuer.equals(crlIssuer)) return { serialNumber };
  const message = `${subject.toString()} was issued by ${issuer.toString()}, so this CRL cannot revoke it`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

/** The encoded entries of a CRL. They are packed as they come, since there may be millions. */
export class CrlBody {
  readonly #header: Pick<CrlHeader, 'issuer' | 'thisUpdate'>;
  readonly #byReason = new Map<RevocationReason | undefined, Uint8Array | undefined>();
  readonly #runs: Uint8Array[] = [];
  #loose: Uint8Array[] = [];
  hasExtensions = false;

  constructor(header: Pick<CrlHeader, 'issuer' | 'thisUpdate'>) {
    this.#header = header;
  }

  add(revoked: Iterable<Revocation>): this {
    const { issuer, thisUpdate } = this.#header;
    for (const item of revoked) {
      const entry: Revocation = item instanceof Certificate ? entryOf(item, issuer) : item;
      const { serialNumber, revocationDate = thisUpdate, reason, extensions } = entry;
      // Most entries have a reason and nothing else, and so share one encoding.
      const encoded =
        (extensions ? undefined : this.#byReason.get(reason)) ??
        encodeExtensions(mergeExtensions(reason ? [extension('reasonCode', reason)] : [], extensions));
      if (!extensions) this.#byReason.set(reason, encoded);
      this.hasExtensions ||= encoded !== undefined;
      if (this.#loose.push(der.sequence(der.integer(serialNumber), der.time(revocationDate), encoded)) === RUN)
        this.#pack();
    }
    return this;
  }

  #pack(): void {
    this.#runs.push(concatBytes(this.#loose));
    this.#loose = [];
  }

  /** The pieces of the list, which the body then lets go of. RFC 5280 section 5.1.2.6: an empty list is left out. */
  take(): Uint8Array[] {
    this.#pack();
    const runs = this.#runs.splice(0);
    return lengthOf(runs) > 0 ? inSequence(runs) : [];
  }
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
  revoked: Iterable<Revocation> | CrlBody,
  options: SigningOptions,
): Promise<Crl> {
  const dates = [der.time(header.thisUpdate), header.nextUpdate && der.time(header.nextUpdate)];
  const entries = revoked instanceof CrlBody ? revoked : new CrlBody(header).add(revoked);
  const extensions = encodeExtensions(header.extensions);
  const version = header.version || extensions || entries.hasExtensions ? der.integer(1) : undefined;
  const { key, engine, signal } = options;
  const { params, algorithm } = chooseSignature(registry, options);
  const fields = [version, algorithm, header.issuer.der, ...dates, ...entries.take(), der.explicit(0, extensions)];
  // Signed piece by piece, so that a long list is copied only once.
  const content = inSequence(fields.filter((field) => field !== undefined));
  const signer = key.createSigner(params, { engine, signal });
  for (const piece of content) signer.update(piece);
  return new Crl(der.sequenceOf([...content, algorithm, der.bitString(await signer.final())]));
}

/**
 * Makes and signs a CRL. It is of version 1 only if nothing in it has an extension.
 *
 * @example
 * const revoked = [{ serialNumber: leaf.serialNumber, reason: 'keyCompromise' }];
 * const crl = await createCrl(registry, { issuer: root, key: rootKey, revoked });
 */
export async function createCrl(registry: Registry, given: WithSources<CrlOptions>): Promise<Crl> {
  checkRegistry('createCrl', registry);
  const options = await withSources(registry, given);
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
