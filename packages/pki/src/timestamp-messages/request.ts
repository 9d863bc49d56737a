import { type Bytes, CipherbayError, type Registry } from '@cipherbay/core';
import { der, oids, parseAsn1, schema } from '@cipherbay/core/asn1';
import { bytesToBigInt } from '@cipherbay/core/bytes';
import { checkArgument, checkBytes, checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { extensionList, Extensions } from '../extensions/extensions.ts';
import { checkStrength, hashOf, type MessageImprint, messageImprint, type Stamped } from './imprint.ts';

const { implicit, optional } = schema;

/** Of a request or a response. Real ones have a few thousand bytes. */
export const MAX_MESSAGE_SIZE = 2 ** 20;

const timeStampReq = schema.sequence({
  version: schema.number,
  imprint: messageImprint,
  policy: optional(schema.oid),
  nonce: optional(schema.integer),
  wantsCertificates: schema.withDefault(schema.boolean, false),
  extensions: optional(implicit(0, extensionList)),
});

/**
 * A request for a time stamp, RFC 3161 section 2.4.1.
 *
 * @example
 * const { imprint, nonce } = new TimestampRequest(await readFile('query.tsq'));
 */
export class TimestampRequest {
  readonly der: Bytes;
  readonly version: number;
  readonly imprint: MessageImprint;
  /** The OID of the policy that the stamp must be made under. */
  readonly policy: string | undefined;
  readonly nonce: bigint | undefined;
  readonly wantsCertificates: boolean;
  readonly extensions: Extensions;

  /** Takes exactly one request in DER. */
  constructor(bytes: Uint8Array) {
    checkArgument(bytes, 'bytes', 'bytes');
    this.der = checkBytes(bytes, 'the time stamp request');
    const fields = timeStampReq.read(parseAsn1(bytes, { name: 'time stamp request', maxSize: MAX_MESSAGE_SIZE }));
    this.version = fields.version;
    this.imprint = fields.imprint;
    this.policy = fields.policy;
    this.nonce = fields.nonce;
    this.wantsCertificates = fields.wantsCertificates;
    this.extensions = new Extensions(fields.extensions ?? []);
  }
}

export interface TimestampRequestOptions extends Stamped {
  /** `sha256` by default. */
  readonly digest?: string;
  /** An OID. By default the authority chooses. */
  readonly policy?: string;
  /** 64 random bits by default. */
  readonly nonce?: bigint | boolean;
  /** With `false`, the stamp comes without the authority's certificates, and a verifier must have them. */
  readonly wantsCertificates?: boolean;
  readonly unsafeAllowWeakDigest?: boolean;
}

export const REQUEST_NAMES: OptionNames<TimestampRequestOptions, Stamped> = {
  digest: 'string',
  policy: 'string',
  nonce: ['bigint', 'boolean'],
  wantsCertificates: 'boolean',
  unsafeAllowWeakDigest: 'boolean',
};

export const STAMPED_NAMES: OptionNames<Stamped> = { data: ['bytes', 'string', 'iterable'], hash: 'bytes' };

/** Checks the options that do not depend on the data, and returns what makes a request of that. */
export function requestMaker(
  registry: Registry,
  options: Omit<TimestampRequestOptions, keyof Stamped>,
): (stamped: Stamped) => Promise<TimestampRequest> {
  const { nonce = true, wantsCertificates = true } = options;
  const { name, oid, size } = registry.catalogue.get('digest', options.digest ?? 'sha256');
  if (!oid)
    throw new CipherbayError('ERR_UNSUPPORTED', `${name} has no object identifier, so a request cannot name it`);
  checkStrength(name, options.unsafeAllowWeakDigest, 'unsafeAllowWeakDigest');
  const policy = options.policy === undefined ? undefined : oids.resolve(options.policy);
  return async (stamped) => {
    const hash = await hashOf(registry, name, stamped);
    if (hash.length !== size)
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `a ${name} digest has ${size} bytes, not ${hash.length}`);
    const imprint = { algorithm: { oid, parameters: der.nullValue() }, hash };
    const number = nonce === true ? bytesToBigInt(registry.randomBytes(8)) : nonce === false ? undefined : nonce;
    return new TimestampRequest(timeStampReq.write({ version: 1, imprint, policy, nonce: number, wantsCertificates }));
  };
}

/**
 * Makes a request, to be sent by any means. `fetchTimestamp` makes one and sends it over HTTP.
 *
 * @example
 * const request = await createTimestampRequest(registry, { data: fileSource('release.tar') });
 */
export async function createTimestampRequest(
  registry: Registry,
  options: TimestampRequestOptions,
): Promise<TimestampRequest> {
  checkRegistry('createTimestampRequest', registry);
  checkArgument(options, 'options', 'object');
  checkOptionNames('time stamp', options, REQUEST_NAMES, STAMPED_NAMES);
  return requestMaker(registry, options)(options);
}
