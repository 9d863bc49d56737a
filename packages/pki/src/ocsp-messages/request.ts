import { type Bytes, CipherbayError, type Registry } from '@cipherbay/core';
import { contextTag, der, parseAsn1, schema, Tag } from '@cipherbay/core/asn1';
import { checkArgument, checkItems, checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { type Input, type InputOptions, readObject } from '@cipherbay/core/pem';
import { type Extension, Extensions } from '../extensions/extensions.ts';
import { mergeExtensions } from '../issuing/defaults.ts';
import { type GeneralName, generalName } from '../names/general-name.ts';
import { withSources, type WithSources } from '../x509/sources.ts';
import { type CertId, certId } from './cert-id.ts';
import { extensionsField, NONCE_LENGTH, nonceExtension, nonceIn } from './extensions.ts';
import { OCSP_SIGNING_NAMES, OcspSignature, type OcspSigningOptions, signatureFields } from './signature.ts';

/** Of a request or a response. Real ones have a few thousand bytes. */
export const MAX_MESSAGE_SIZE = 2 ** 20;

export const versionField = schema.withDefault(schema.explicit(0, schema.number), 0);

const tbsRequest = schema.sequence({
  version: versionField,
  requestorName: schema.optional(schema.explicit(1, generalName)),
  queries: schema.sequenceOf(schema.sequence({ id: certId, extensions: extensionsField(0) })),
  extensions: extensionsField(2),
});

/** One of the certificates that a request asks about. */
export interface OcspQuery {
  readonly id: CertId;
  readonly extensions: Extensions;
}

/** An OCSP request, RFC 6960 section 4.1. */
export class OcspRequest {
  readonly der: Bytes;
  readonly version: number;
  readonly requestorName: GeneralName | undefined;
  readonly queries: readonly OcspQuery[];
  readonly extensions: Extensions;
  readonly nonce: Bytes | undefined;
  readonly signature: OcspSignature | undefined;

  /** Takes exactly one request in DER. For the contents of a file, use `readOcspRequest`. */
  constructor(bytes: Uint8Array) {
    checkArgument(bytes, 'bytes', 'bytes');
    const fields = parseAsn1(bytes, { name: 'OCSP request', maxSize: MAX_MESSAGE_SIZE }).expect(Tag.SEQUENCE).open();
    const content = fields.next('tbsRequest');
    const signature = fields.optional('optionalSignature', contextTag(0))?.explicit();
    fields.end();
    const { version, requestorName, queries, extensions } = tbsRequest.read(content);
    this.der = bytes;
    this.version = version + 1;
    this.requestorName = requestorName;
    this.queries = queries;
    this.extensions = extensions;
    this.nonce = nonceIn(extensions);
    this.signature = signature?.sequence((rest) => new OcspSignature(content, rest));
  }
}

/** The request in DER, PEM or bare base64. */
export function readOcspRequest(input: Input, options?: InputOptions): OcspRequest {
  return new OcspRequest(readObject(input, 'OCSP request', options).der);
}

export interface OcspRequestOptions {
  readonly ids: readonly (CertId | OcspQuery)[];
  /** 32 random bytes by default. */
  readonly nonce?: Uint8Array | boolean;
  readonly extensions?: Iterable<Extension>;
  /** Signs the request, which few responders ask for. */
  readonly signing?: OcspSigningOptions;
}

const REQUEST_NAMES: OptionNames<OcspRequestOptions> = {
  ids: 'array',
  nonce: ['bytes', 'boolean'],
  extensions: 'iterable',
  signing: 'object',
};

/**
 * @example
 * const request = await createOcspRequest(registry, { ids: [createCertId(registry, { certificate, issuer })] });
 */
export async function createOcspRequest(
  registry: Registry,
  given: WithSources<OcspRequestOptions>,
): Promise<OcspRequest> {
  checkRegistry('createOcspRequest', registry);
  const options = await withSources(registry, given);
  checkOptionNames('OCSP request', options, REQUEST_NAMES);
  const { ids, nonce = true, signing } = options;
  if (signing) checkOptionNames('signing', signing, OCSP_SIGNING_NAMES);
  checkItems(ids, 'ids', 'object');
  if (ids.length === 0) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an OCSP request needs a certificate id');
  const nonces = nonce ? [nonceExtension(nonce === true ? registry.randomBytes(NONCE_LENGTH) : nonce)] : [];
  const content = tbsRequest.write({
    version: 0,
    requestorName: signing && { type: 'directoryName', value: signing.signer.subject },
    queries: ids.map((id) => ('id' in id ? id : { id, extensions: new Extensions([]) })),
    extensions: new Extensions(mergeExtensions(options.extensions ?? [], nonces)),
  });
  const signature = signing && der.sequenceOf(await signatureFields(registry, content, signing));
  return new OcspRequest(der.sequence(content, der.explicit(0, signature)));
}
