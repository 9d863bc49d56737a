import { CipherbayError, type Registry } from '@cipherbay/core';
import { generateAsn1, oids, type OidTable } from '@cipherbay/core/asn1';
import { equalBytes, fromHex } from '@cipherbay/core/bytes';
import type { Config } from '@cipherbay/core/config';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import { type Extension, Extensions } from '../extensions/extensions.ts';
import { extensionTypes } from '../extensions/table.ts';
import { toPublicKeyInfo } from '../issuing/sign.ts';
import type { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { PublicKeyInfo } from '../x509/public-key-info.ts';
import { type Draft, isSelfSigned } from './identity.ts';
import { parsers } from './table.ts';
import { refuse, sectionItems } from './values.ts';

export interface ExtensionContext {
  /** Where `@section`, `dirName` and the like are looked up. */
  readonly config?: Config;
  readonly oids?: OidTable;
  /** For `email:copy` and `email:move`. */
  readonly subject?: Name;
  /** The subject's key, for `subjectKeyIdentifier = hash`. */
  readonly publicKey?: PublicKey | PublicKeyInfo;
  /** For authorityKeyIdentifier and `issuer:copy`. */
  readonly issuer?: Certificate;
  /** In place of `issuer`, for a certificate that is its own: its serial number and the key that will sign it. */
  readonly self?: { readonly serialNumber: bigint; readonly signer: PublicKey | PublicKeyInfo };
}

function encodeValue(oid: string, text: string, draft: Draft): Uint8Array | undefined {
  if (text.startsWith('DER:')) return fromHex(text.slice(4).trim());
  if (text.startsWith('ASN1:')) return generateAsn1(text.slice(5).trim(), { config: draft.config, oids: draft.oids });
  return (parsers.get(oid) ?? refuse('it has no syntax of its own; write DER:hex or ASN1:TYPE:value'))(text, draft);
}

/**
 * Collects extensions that are written as in x509v3_config(5). A later one replaces an earlier one of its type.
 *
 * @example
 * const builder = new ExtensionBuilder(registry, { issuer, publicKey }).add('keyUsage', 'critical, digitalSignature');
 * await issueCertificate(registry, { issuer, key, publicKey, names, extensions: builder.extensions });
 */
export class ExtensionBuilder {
  readonly #draft: Draft;
  /** By OID. One that was asked to be left out is here as `undefined`, so that no default takes its place. */
  readonly #chosen = new Map<string, Extension | undefined>();

  constructor(registry: Registry, context: ExtensionContext = {}) {
    checkRegistry('ExtensionBuilder', registry);
    checkArgument(context, 'context', 'object');
    const { config, subject, publicKey, issuer, self } = context;
    this.#draft = {
      registry,
      config,
      oids: context.oids ?? oids,
      subject,
      publicKey: publicKey && toPublicKeyInfo(publicKey),
      issuer,
      self: self && { serialNumber: self.serialNumber, signer: toPublicKeyInfo(self.signer) },
      extensions: () => this.extensions,
    };
  }

  /** The subject, less any address that `email:move` took from it. */
  get subject(): Name | undefined {
    return this.#draft.subject;
  }

  get extensions(): Extensions {
    return new Extensions([...this.#chosen.values()].filter((extension) => extension !== undefined));
  }

  /** Whether nothing was added, not even a `none`. @internal */
  get isUntouched(): boolean {
    return this.#chosen.size === 0;
  }

  /** Adds one line, such as `basicConstraints` and `critical, CA:TRUE`. A fault in it is `ERR_CONFIG`. */
  add(name: string, text: string): this {
    try {
      const oid = this.#draft.oids.resolve(name);
      const rest = text.replace(/^critical\s*,\s*/, '');
      const value = encodeValue(oid, rest, this.#draft);
      return this.#set(oid, value && { oid, critical: rest !== text, value });
    } catch (error) {
      if (!(error instanceof CipherbayError)) throw error;
      throw new CipherbayError('ERR_CONFIG', `cannot make the extension ${name}: ${error.message}`, { cause: error });
    }
  }

  /** Adds every line of a section of the config. */
  addSection(section: string): this {
    for (const { name, value } of sectionItems(section, this.#draft)) this.add(name, value!);
    return this;
  }

  /** Adds encoded extensions, such as a request's. With `replace: false`, those already here stay. */
  copy(extensions: Iterable<Extension>, { replace = true } = {}): this {
    for (const extension of extensions)
      if (replace || !this.#chosen.get(extension.oid)) this.#set(extension.oid, extension);
    return this;
  }

  /** Adds the key identifiers that OpenSSL gives a certificate with any extension, unless they were set or refused. */
  addKeyIdentifiers(): this {
    if (this.isUntouched) return this;
    const lacks = (name: keyof typeof extensionTypes): boolean => !this.#chosen.has(extensionTypes[name].oid);
    if (lacks('subjectKeyIdentifier')) this.add('subjectKeyIdentifier', 'hash');
    const { issuer, publicKey } = this.#draft;
    const signsItself =
      issuer && publicKey ? equalBytes(issuer.publicKeyInfo.key, publicKey.key) : isSelfSigned(this.#draft);
    if (lacks('authorityKeyIdentifier') && !signsItself) this.add('authorityKeyIdentifier', 'keyid,issuer');
    return this;
  }

  #set(oid: string, extension: Extension | undefined): this {
    this.#chosen.delete(oid);
    this.#chosen.set(oid, extension);
    return this;
  }
}
