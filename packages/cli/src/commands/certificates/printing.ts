// What the commands that show certificates, requests and CRLs have in common.

import { hasForm, type PublicKeyData } from '@cipherbay/core/keys';
import { toBase64 } from '@cipherbay/core/bytes';
import { encodePem } from '@cipherbay/core/pem';
import type { PublicKeyInfo } from '@cipherbay/pki';
import { encodeText } from '@cipherbay/pki/text';
import type { Flags, GivenFlag } from '../../framework/command.ts';
import type { Output } from '../../io/output.ts';

export const nameoptFlag = {
  nameopt: { value: 'options', repeat: true, help: 'How to print names: RFC2253, oneline, multiline, -esc_msb...' },
} as const satisfies Flags;

export const dateoptFlag = {
  dateopt: { value: 'format', choices: ['rfc_822', 'iso_8601'], help: 'How to print dates; rfc_822 by default' },
} as const satisfies Flags;

const BATCH = 65_536;

/** Prints what `@cipherbay/pki/text` returns, byte for byte as OpenSSL would. */
export function printText(output: Output, text: string | Iterable<string>): void {
  let batch = '';
  for (const piece of typeof text === 'string' ? [text] : text) {
    batch += piece;
    if (batch.length < BATCH) continue;
    output.print(encodeText(batch));
    batch = '';
  }
  output.print(encodeText(batch));
}

/** Whole lines of PEM, which hold 48 bytes each. */
const PEM_PIECE = 48 * 1024;

/** A PEM block that may be too large to hold as text. */
export function* pemPieces(label: string, der: Uint8Array): Generator<string> {
  yield `-----BEGIN ${label}-----\n`;
  for (let at = 0; at < der.length; at += PEM_PIECE) yield toBase64(der.subarray(at, at + PEM_PIECE), 64);
  yield `-----END ${label}-----\n`;
}

/** The flags among `reports` that were given, each once, in the order of its last use. */
export function inOrderTyped<Name extends string>(
  given: readonly Pick<GivenFlag, 'name'>[],
  reports: Readonly<Record<Name, unknown>>,
): Name[] {
  const names = given.map(({ name }) => name).filter((name): name is Name => Object.hasOwn(reports, name));
  return names.filter((name, at) => names.lastIndexOf(name) === at);
}

export const publicKeyPem = ({ der }: PublicKeyInfo): string => encodePem('PUBLIC KEY', der);

export const modulusOf = (key: PublicKeyData): string | undefined =>
  hasForm(key, 'rsa') ? key.n.toString(16).toUpperCase() : undefined;
