import { CipherbayError } from '@cipherbay/core';
import { type Asn1Element, parseAsn1, type Schema, schema } from '@cipherbay/core/asn1';
import { isOid } from '@cipherbay/core/internal/encoding';
import { checkArgument, checkItems, checkOptionNames, checkOptions, suggest } from '@cipherbay/core/internal';
import { type ExtensionName, type ExtensionType, extensionTypes, type ExtensionValue } from './table.ts';

/** An extension as it is encoded, RFC 5280 section 4.1. */
export interface Extension {
  readonly oid: string;
  readonly critical: boolean;
  /** The DER of its value. */
  readonly value: Uint8Array;
}

export const oneExtension: Schema<Extension> = schema.sequence({
  oid: schema.oid,
  critical: schema.withDefault(schema.boolean, false),
  value: schema.octets,
});

/** The Extensions type, as a field of another schema. */
export const extensionList: Schema<readonly Extension[]> = schema.sequenceOf(oneExtension);

function typeOf<Name extends ExtensionName>(name: Name): ExtensionType<ExtensionValue<Name>> {
  if (Object.hasOwn(extensionTypes, name)) return extensionTypes[name] as ExtensionType<ExtensionValue<Name>>;
  const hint = suggest(name, Object.keys(extensionTypes));
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `unknown extension "${name}"${hint}`);
}

/**
 * Encodes a typed value. It is critical by default where its standard says that it should be.
 *
 * @example
 * extension('extendedKeyUsage', ['timeStamping'], { critical: true });
 */
export function extension<Name extends ExtensionName>(
  name: Name,
  value: ExtensionValue<Name>,
  options: { readonly critical?: boolean } = {},
): Extension {
  checkArgument(name, 'name', 'string');
  checkOptions(options, { critical: 'boolean' });
  checkOptionNames('extension', options, { critical: true });
  const { oid, critical } = typeOf(name);
  const encoded = encodeExtension(name, value);
  // RFC 5280 section 4.2 lets only basicConstraints say nothing.
  const isEmpty = Array.isArray(value) ? value.length === 0 : encoded[0] === 0x30 && encoded.length === 2;
  if (isEmpty && name !== 'basicConstraints')
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the ${name} extension is empty; fill it in or leave it out`);
  return { oid, critical: options.critical ?? critical, value: encoded };
}

/** The DER of a typed value. */
export function encodeExtension<Name extends ExtensionName>(name: Name, value: ExtensionValue<Name>): Uint8Array {
  const { schema } = typeOf(name);
  try {
    return schema.write(value);
  } catch (cause) {
    // A schema trusts the shape of its value, and fails wherever that first differs.
    const isOurs = cause instanceof CipherbayError;
    if (isOurs && cause.code !== 'ERR_INVALID_ARGUMENT') throw cause;
    const problem = isOurs ? cause.message : 'a member is missing or of the wrong type';
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the value of the ${name} extension is wrong: ${problem}`, {
      cause,
    });
  }
}

/** The typed value of an encoded extension. */
export function decodeExtension<Name extends ExtensionName>(name: Name, value: Uint8Array): ExtensionValue<Name> {
  return typeOf(name).schema.read(parseAsn1(value, { name: `the ${name} extension` }));
}

/** The extensions of a certificate, request, CRL or CRL entry. Each is decoded when it is first asked for. */
export class Extensions implements Iterable<Extension> {
  readonly #list: readonly Extension[];
  #values: Map<ExtensionName, unknown> | undefined;

  constructor(list: readonly Extension[]) {
    checkItems(list, 'extensions', 'object');
    this.#list = list;
  }

  get size(): number {
    return this.#list.length;
  }

  [Symbol.iterator](): Iterator<Extension> {
    return this.#list.values();
  }

  /** The encoded extension with this name or OID. If there are two, neither can be believed: `ERR_MALFORMED`. */
  find(nameOrOid: ExtensionName | (string & {})): Extension | undefined {
    const wanted = isOid(nameOrOid) ? nameOrOid : typeOf(nameOrOid as ExtensionName).oid;
    const found = this.#list.filter(({ oid }) => oid === wanted);
    if (found.length > 1) throw new CipherbayError('ERR_MALFORMED', `the ${nameOrOid} extension appears twice`);
    return found[0];
  }

  /**
   * The typed value, if the extension is there. A damaged or repeated one is `ERR_MALFORMED`.
   *
   * @example
   * certificate.extensions.get('basicConstraints')?.ca;
   */
  get<Name extends ExtensionName>(name: Name): ExtensionValue<Name> | undefined {
    this.#values ??= new Map();
    if (!this.#values.has(name)) {
      const found = this.find(name);
      this.#values.set(name, found && decodeExtension(name, found.value));
    }
    return this.#values.get(name) as ExtensionValue<Name> | undefined;
  }
}

/** Reads an optional Extensions field. */
export function readExtensions(element: Asn1Element | undefined): Extensions {
  return new Extensions(element ? extensionList.read(element) : []);
}
