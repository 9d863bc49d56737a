import type { Registry } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { type Extension, extensionList } from '../extensions/extensions.ts';
import { type Attribute, attribute } from '../extensions/fields.ts';
import { type GeneralName, toGeneralName } from '../names/general-name.ts';
import type { NameInput } from '../names/name.ts';
import { CertificateRequest, EXTENSION_REQUESTS } from '../x509/request.ts';
import { withSources, type WithSources } from '../x509/sources.ts';
import { alternativeNames, mergeExtensions, subjectOf } from './defaults.ts';
import { sign, SIGNING_NAMES, type SigningOptions, toPublicKeyInfo } from './sign.ts';

export interface RequestOptions extends SigningOptions {
  /** By default the first of `names`, as a common name. */
  readonly subject?: NameInput;
  /** Host names, IP addresses, e-mail addresses and URIs, for subjectAltName. */
  readonly names?: readonly (string | GeneralName)[];
  readonly extensions?: Iterable<Extension>;
  /** Others than the one for extensions, such as a challengePassword. */
  readonly attributes?: readonly Attribute[];
}

const REQUEST_NAMES: OptionNames<RequestOptions> = {
  ...SIGNING_NAMES,
  subject: ['object', 'string', 'array'],
  names: 'array',
  extensions: 'iterable',
  attributes: 'array',
};

/**
 * Makes a PKCS#10 request for `key`, signed by it.
 *
 * @example
 * const request = await createRequest(registry, { key, names: ['example.com', 'www.example.com'] });
 */
export async function createRequest(
  registry: Registry,
  given: WithSources<RequestOptions>,
): Promise<CertificateRequest> {
  checkRegistry('createRequest', registry);
  const options = await withSources(registry, given);
  checkOptionNames('request', options, REQUEST_NAMES);
  const names = options.names?.map(toGeneralName) ?? [];
  const subject = subjectOf(options.subject, names);
  const extensions = mergeExtensions(alternativeNames(subject, names), options.extensions);
  const attributes = [...(options.attributes ?? [])];
  if (extensions.length > 0) attributes.push({ oid: EXTENSION_REQUESTS[0], values: [extensionList.write(extensions)] });
  const content = der.sequence(
    der.integer(0),
    subject.der,
    toPublicKeyInfo(options.key.publicKey).der,
    der.implicit(0, der.setOf(attributes.map((item) => attribute.write(item)))),
  );
  return new CertificateRequest(await sign(registry, options, () => content));
}
