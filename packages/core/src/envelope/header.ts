// The start of an envelope; docs/envelopes.md specifies it.

import { parseAsn1 } from '../asn1/reader.ts';
import * as schema from '../asn1/schema.ts';
import { concatBytes, equalBytes } from '../bytes/bytes.ts';
import { bigIntToBytes, bytesToBigInt } from '../bytes/integer.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { CipherbayError } from '../errors.ts';

export const AEADS = ['aes-256-gcm', 'chacha20-poly1305'] as const;

const MAGIC = /* @__PURE__ */ encodeUtf8('cbenvlp');
const LENGTH_SIZE = 4;
export const PREAMBLE_SIZE = 12;
export const MAC_SIZE = 32;
const MAX_FIELDS_SIZE = 16 * 2 ** 20;

const recipient = schema.sequence({ keyId: schema.octets, encapsulation: schema.octets, wrappedKey: schema.octets });
const passwordEntry = schema.sequence({
  salt: schema.octets,
  memory: schema.number,
  passes: schema.number,
  lanes: schema.number,
  check: schema.octets,
  wrappedKey: schema.octets,
});
const fields = schema.sequence({
  aead: schema.string(),
  recipients: schema.sequenceOf(recipient),
  password: schema.optional(passwordEntry),
});

export type Recipient = schema.Infer<typeof recipient>;
export type PasswordEntry = schema.Infer<typeof passwordEntry>;

export interface Header {
  readonly aead: (typeof AEADS)[number];
  readonly recipients: readonly Recipient[];
  readonly password?: PasswordEntry;
}

/** An envelope that needs nothing of version 2 stays readable by every release. */
const versionOf = ({ password }: Header): number => (password ? 2 : 1);

function checkFieldsSize(size: number): number {
  if (size <= MAX_FIELDS_SIZE) return size;
  throw new CipherbayError('ERR_LIMIT', `the envelope's header has ${size} bytes, and the limit is ${MAX_FIELDS_SIZE}`);
}

/** All that comes before the MAC. */
export function encodeHeader(header: Header): Uint8Array {
  const der = fields.write(header);
  return concatBytes([
    MAGIC,
    Uint8Array.of(versionOf(header)),
    bigIntToBytes(BigInt(checkFieldsSize(der.length)), LENGTH_SIZE),
    der,
  ]);
}

/** The size of all that comes before the MAC, from its first {@link PREAMBLE_SIZE} bytes. */
export function headerSize(preamble: Uint8Array): number {
  if (!equalBytes(preamble.subarray(0, MAGIC.length), MAGIC)) {
    throw new CipherbayError('ERR_WRONG_OBJECT', 'the input is not a cipherbay envelope');
  }
  const version = preamble[MAGIC.length];
  if (version !== 1 && version !== 2)
    throw new CipherbayError('ERR_UNSUPPORTED', `the envelope is of version ${version}, and only 1 and 2 can be read`);
  return PREAMBLE_SIZE + checkFieldsSize(Number(bytesToBigInt(preamble.subarray(MAGIC.length + 1, PREAMBLE_SIZE))));
}

export function decodeHeader(bytes: Uint8Array): Header {
  const {
    aead: name,
    recipients,
    password,
  } = fields.read(parseAsn1(bytes.subarray(PREAMBLE_SIZE), { name: 'envelope', der: true }));
  const aead = AEADS.find((known) => known === name);
  if (!aead) throw new CipherbayError('ERR_UNSUPPORTED', `the envelope's cipher is not one of ${AEADS.join(', ')}`);
  const header = { aead, recipients, password };
  if (bytes[MAGIC.length] === versionOf(header)) return header;
  throw new CipherbayError('ERR_MALFORMED', "the envelope's header is not that of its version");
}
