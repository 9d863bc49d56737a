// The one reader of input as people save it.

import { checkArgument, checkItems, checkMembers } from '../arguments.ts';
import { type Asn1Limits, checkSize, openAsn1 } from '../asn1/reader.ts';
import { Tag } from '../asn1/tags.ts';
import { wrongType } from '../bytes/checks.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { CipherbayError } from '../errors.ts';
import { diagnose } from './foreign.ts';
import { isOpensshKey, kindOfLabel, labelOfDer, type ObjectKind, OPENSSH_KEY } from './kinds.ts';
import { contentsOf, type InputSource } from './objects.ts';
import { findBlocks, type FoundBlock, type PemBlock, pemText } from './pem.ts';
import { toUtf8 } from './text.ts';
import { bareBase64, commaSeparated, urlDecoded } from './wrappers.ts';

/** The contents of a file: DER, PEM or bare base64, in any common text encoding. */
export type Input = string | Uint8Array;

export interface InputOptions extends Asn1Limits {
  /** What to call the input in messages, such as a file name. */
  readonly source?: string;
}

/** An object found in the input. For DER, `label` is the one that its structure implies, or else empty. */
export interface InputObject extends PemBlock {
  /** Absent where neither a label nor the structure tells. */
  readonly kind: ObjectKind | undefined;
}

export const INPUT_KINDS = { source: 'string', maxSize: 'number', maxDepth: 'number' } as const;
const SEQUENCE = 0x30;
/** How many times over a file may have been put in base64 or URL-encoded. */
const MAX_LAYERS = 3;
const isBlank = (byte: number): boolean => byte === 0x20 || (byte >= 0x09 && byte <= 0x0d);
const withArticle = (noun: string): string => `${noun.startsWith('O') ? 'an' : 'a'} ${noun}`;

/** Whether the bytes cannot be text. It is asked first, because DER may carry PEM inside it that is not the object. */
function isSurelyDer(bytes: Uint8Array): boolean {
  const length = bytes[1] ?? 0;
  // The parameters of a named curve are a bare OID.
  if (length < 0x80) return (bytes[0] === SEQUENCE || bytes[0] === Tag.OID) && length + 2 === bytes.length;
  return bytes[0] === SEQUENCE && length <= 0x88;
}

function* derObjects(bytes: Uint8Array, options: InputOptions): Generator<FoundBlock, void> {
  const reader = openAsn1(bytes, { ...options, name: options.source ?? 'the input' });
  // What follows the last object is ignored, as OpenSSL does: editors add a newline, and tokens pad with zeros.
  do {
    const der = reader.next().bytes;
    const label = labelOfDer(der) ?? '';
    yield { label, decode: () => ({ label, headers: {}, der }) };
  } while (bytes[reader.offset] === SEQUENCE);
}

function* findObjects(
  bytes: Uint8Array,
  options: InputOptions,
  layers = MAX_LAYERS,
): Generator<FoundBlock, void, void> {
  if (isSurelyDer(bytes)) return yield* derObjects(bytes, options);
  if (isOpensshKey(bytes))
    return yield { label: OPENSSH_KEY, decode: () => ({ label: OPENSSH_KEY, headers: {}, der: bytes }) };
  const text = pemText(bytes);
  let found = false;
  for (const block of findBlocks(text)) {
    found = true;
    yield block;
  }
  if (found) return;
  const bare = layers > 0 ? bareBase64(text) : undefined;
  if (bare?.headers['DEK-Info']) return yield { label: '', decode: () => ({ label: '', ...bare }) };
  // The base64 may hold PEM in turn, as in Kubernetes secrets, or more base64, as Saudi e-invoicing issues it.
  if (bare) return yield* findObjects(bare.der, options, layers - 1);
  if (bytes[0] === SEQUENCE) return yield* derObjects(bytes, options);
  const decoded = layers > 0 && urlDecoded(text);
  if (decoded) return yield* findObjects(decoded, options, layers - 1);
  for (const der of commaSeparated(text)) yield* derObjects(der, options);
}

function nothingFound(bytes: Uint8Array, wanted: string, others: Set<string>, source: string): CipherbayError {
  if (others.size > 0) {
    const held = [...others].slice(0, 3).join(' and ');
    return new CipherbayError('ERR_WRONG_OBJECT', `${source} holds ${held}, but ${wanted} is needed`);
  }
  const text = toUtf8(bytes);
  if (text.every(isBlank)) return new CipherbayError('ERR_MALFORMED', `${source} is empty; ${wanted} is needed`);
  const outer = diagnose(bytes);
  const inner = outer ? undefined : bareBase64(text)?.der;
  const { problem = 'is not PEM, DER or base64', conversion } = outer ?? (inner && diagnose(inner)) ?? {};
  const remedy = conversion ? `; ${outer ? '' : 'decode its base64 and '}convert it with: ${conversion}` : '';
  return new CipherbayError('ERR_MALFORMED', `${source} ${problem}; ${wanted} is needed${remedy}`);
}

type Wanted = ObjectKind | readonly ObjectKind[] | 'any';

function* wantedObjects(given: InputSource, wanted: Wanted, options: InputOptions): Generator<InputObject, void> {
  checkMembers(options, 'options', INPUT_KINDS);
  const input = contentsOf(given, options.source);
  if (input === undefined) throw wrongType(options.source ?? 'the input', 'a string or a Uint8Array', given);
  checkSize(input.length, options);
  const bytes = typeof input === 'string' ? encodeUtf8(input) : input;
  const kinds: readonly string[] = typeof wanted === 'string' ? [wanted] : wanted;
  checkItems(kinds, 'wanted', 'string');
  const others = new Set<string>();
  let found = false;
  for (const block of findObjects(bytes, options)) {
    const kind = kindOfLabel(block.label);
    if (wanted === 'any' || block.label === '' || (kind && kinds.includes(kind))) {
      found = true;
      yield { kind, ...block.decode() };
    } else {
      others.add(kind ? withArticle(kind) : `a PEM block "${block.label}"`);
    }
  }
  if (found) return;
  const needed = wanted === 'any' ? 'ASN.1 data' : kinds.map(withArticle).join(' or ');
  throw nothingFound(bytes, needed, others, options.source ?? 'the input');
}

/**
 * Every object of the wanted kinds in the input, and at least one. It takes DER, PEM or bare base64, even
 * URL-encoded or in base64 again; a byte-order mark or UTF-16; any line endings, even none or `\n` spelled out; and
 * any text or other objects around. Where there is none
 * it throws `ERR_WRONG_OBJECT`, naming what is there instead, or `ERR_MALFORMED`.
 *
 * @example
 * const chain = readObjects(bytes, 'certificate', { source: 'chain.pem' }).map(({ der }) => der);
 */
export function readObjects(input: InputSource, wanted: Wanted, options: InputOptions = {}): InputObject[] {
  checkArgument(wanted, 'wanted', 'string', 'array');
  return [...wantedObjects(input, wanted, options)];
}

/** The first of {@link readObjects}. What follows it is not looked at. */
export function readObject(input: InputSource, wanted: Wanted, options: InputOptions = {}): InputObject {
  checkArgument(wanted, 'wanted', 'string', 'array');
  return wantedObjects(input, wanted, options).next().value!;
}

/**
 * The bytes inside the first PEM block or bare base64, or else the input itself. Their structure is not looked at, so
 * this serves for data that is damaged or of any type.
 */
export function unwrapInput(bytes: Uint8Array): Uint8Array {
  if (isSurelyDer(bytes)) return bytes;
  const text = pemText(bytes);
  const [block] = findBlocks(text);
  return (block?.decode() ?? bareBase64(text))?.der ?? bytes;
}

/** How many objects of a kind the input holds, without decoding them. It never throws. */
export function countOf(bytes: Uint8Array, kind: ObjectKind): number {
  try {
    return Array.from(findObjects(bytes, {})).filter(({ label }) => kindOfLabel(label) === kind).length;
  } catch {
    return 0;
  }
}

/** The kind of the first object in the input, where a label or the structure tells. It never throws. */
export function kindOf(bytes: Uint8Array): ObjectKind | undefined {
  try {
    const [block] = findObjects(bytes, {});
    return block && kindOfLabel(block.label);
  } catch {
    return undefined;
  }
}
