// Certificates, CRLs and requests from the contents of files.

import { CipherbayError } from '@cipherbay/core';
import { contextTag, openAsn1, Tag } from '@cipherbay/core/asn1';
import { type InputObject, type InputOptions, type InputSource, readObject, readObjects } from '@cipherbay/core/pem';
import { Certificate } from './certificate.ts';
import { Crl } from './crl.ts';
import { CertificateRequest } from './request.ts';
import { trustSettings } from './trust-settings.ts';

const BUNDLE = 'PKCS#7 message';
const SIGNED_DATA = '1.2.840.113549.1.7.2';
export const NETSCAPE_SEQUENCE = '2.16.840.1.113730.2.5';

/** The certificates or CRLs in a SignedData (RFC 5652 section 5.1), or in Netscape's sequence of certificates. */
function unbundle(der: Uint8Array, kind: 'certificate' | 'CRL'): Uint8Array[] {
  const contentInfo = openAsn1(der, { name: 'PKCS#7' }).next(undefined, Tag.SEQUENCE).open();
  const type = contentInfo.next('contentType').oid();
  if (type !== SIGNED_DATA && (type !== NETSCAPE_SEQUENCE || kind === 'CRL')) return [];
  const content = contentInfo.next('content').explicit();
  const tag = contextTag(kind === 'CRL' ? 1 : 0);
  const list = type === SIGNED_DATA ? Array.from(content).find((field) => field.tag === tag) : content;
  // The other choices are attribute certificates and OCSP responses.
  return Array.from(list ?? []).flatMap((item) => (item.tag === Tag.SEQUENCE ? [item.bytes] : []));
}

/** A kind of object that may come alone or in a bundle. */
class Reader<T> {
  readonly #kind: 'certificate' | 'CRL';
  readonly #make: (der: Uint8Array, label: string) => T;

  constructor(kind: 'certificate' | 'CRL', make: (der: Uint8Array, label: string) => T) {
    this.#kind = kind;
    this.#make = make;
  }

  all(input: InputSource, options: InputOptions = {}): T[] {
    const found = readObjects(input, [this.#kind, BUNDLE], options).flatMap((object) => this.#open(object));
    if (found.length > 0) return found;
    const source = options.source ?? 'the input';
    throw new CipherbayError('ERR_WRONG_OBJECT', `${source} holds a ${BUNDLE} with no ${this.#kind} in it`);
  }

  first(input: InputSource, options?: InputOptions): T {
    return this.#open(readObject(input, [this.#kind, BUNDLE], options))[0] ?? this.all(input, options)[0]!;
  }

  #open({ der, label }: InputObject): T[] {
    // Some CAs label a PKCS#7 bundle CERTIFICATE, so the structure decides.
    const isBundle = openAsn1(der, { name: this.#kind }).next(undefined, Tag.SEQUENCE).open().peek() === Tag.OID;
    return isBundle ? unbundle(der, this.#kind).map((item) => this.#make(item, '')) : [this.#make(der, label)];
  }
}

const certificates = new Reader('certificate', (der, label) => {
  const parts = openAsn1(der, { name: 'certificate' });
  const certificate = parts.next().bytes;
  const hasTrust = label === 'TRUSTED CERTIFICATE' && !parts.done;
  return new Certificate(certificate, hasTrust ? trustSettings.read(parts.next('trust settings')) : undefined);
});

const crls = /* @__PURE__ */ new Reader('CRL', (der) => new Crl(der));

/** The first certificate in PEM, DER, bare base64 or a PKCS#7 bundle, however the text is encoded. */
export function readCertificate(input: InputSource, options?: InputOptions): Certificate {
  return certificates.first(input, options);
}

/**
 * Every certificate in the input, and at least one.
 *
 * @example
 * const [leaf, ...intermediates] = readCertificates(await readFile('fullchain.pem'));
 */
export function readCertificates(input: InputSource, options?: InputOptions): Certificate[] {
  return certificates.all(input, options);
}

/** The first CRL in the input. It takes the forms that {@link readCertificate} takes. */
export function readCrl(input: InputSource, options?: InputOptions): Crl {
  return crls.first(input, options);
}

/** Every CRL in the input, and at least one. */
export function readCrls(input: InputSource, options?: InputOptions): Crl[] {
  return crls.all(input, options);
}

/** The first certificate request in PEM, DER or bare base64. */
export function readRequest(input: InputSource, options?: InputOptions): CertificateRequest {
  return new CertificateRequest(readObject(input, 'certificate request', options).der);
}
