// Messages and content, in and out.

import { CipherbayError } from '@cipherbay/core';
import { channelPair, pump, type Sink } from '@cipherbay/core/bio';
import type { Certificate } from '@cipherbay/pki';
import {
  type ContentForm,
  inspectMessage,
  type Message,
  type MessageOutline,
  type MessageType,
  readMessage,
  writeMessage,
  type WriteMessageOptions,
} from '@cipherbay/pki/cms';
import { fileSpool } from '@cipherbay/pki/node';
import { certificateJson, crlJson } from '@cipherbay/pki/text';
import { lastOf, type Services } from '../../framework/command.ts';
import type { Io } from '../../io/io.ts';
import type { MailInvocation } from './flags.ts';

const FORMATS = { SMIME: 'smime', PEM: 'pem', DER: 'der' } as const;

export function contentOptions({ flags }: MailInvocation): { form: ContentForm; textHeader: boolean } {
  const form = flags.binary ? 'binary' : flags.asciicrlf ? 'ascii' : 'text';
  return { form, textHeader: flags.text && !flags.binary };
}

export const streams = ({ given }: MailInvocation): boolean => lastOf(given, ['stream', 'noindef']) === 'stream';

export function loadMessage(io: Io, path: string | undefined): Promise<Message> {
  return readMessage(io.source(path), { source: io.nameOf(path) });
}

export function saveCertificates(io: Io, path: string | undefined, certificates: readonly Certificate[]): void {
  if (path !== undefined) io.output(path).print(certificates.map((certificate) => certificate.toPem()).join(''));
}

/** Runs `use` on the input message, which must be of one of `types` if any are given, and then serves `-certsout`. */
export async function withMessage(
  { io, flags, enter }: MailInvocation,
  types: readonly MessageType[],
  use: (message: Message) => Promise<unknown>,
): Promise<void> {
  const message = await loadMessage(io, flags.in);
  enter('checking');
  if (types.length > 0 && !types.includes(message.type))
    throw new CipherbayError('ERR_WRONG_OBJECT', `the message's type is ${message.type}, but ${types[0]} is needed`);
  await use(message);
  if (flags.certsout !== undefined) saveCertificates(io, flags.certsout, (await inspectMessage(message)).certificates);
}

export async function saveMessage(
  invocation: MailInvocation,
  message: Message,
  options: WriteMessageOptions = {},
): Promise<void> {
  const { registry, io, flags, pkcs7 } = invocation;
  const bytes = writeMessage(registry, message, {
    format: FORMATS[flags.outform ?? (flags.pk7out ? 'PEM' : 'SMIME')],
    stream: streams(invocation),
    spool: fileSpool(),
    headers: { To: flags.to, From: flags.from, Subject: flags.subject },
    crlf: flags.crlfeol,
    pkcs7,
    ...options,
  });
  await pump(bytes, io.output(flags.out));
}

/** Where content goes while it is being checked. A pipe cannot take it back, so it gets nothing until the end. */
export async function withCheckedOutput<T>(
  { io, flags }: MailInvocation,
  check: (output: Sink) => Promise<T>,
): Promise<T> {
  const output = io.output(flags.out);
  if (output.file?.staged) return check(output);
  const [near, far] = channelPair();
  const spooling = fileSpool()(far.source);
  spooling.catch((error: unknown) => far.sink.abort(error));
  const [result, { source }] = await Promise.all([check(near.sink), spooling]);
  await pump(source, output);
  return result;
}

export function printOutline({ registry, io }: Services, path: string | undefined, outline: MessageOutline): void {
  io.output(path).printJson({
    ...outline,
    certificates: outline.certificates.map((certificate) => certificateJson(registry, certificate)),
    crls: outline.crls.map((crl) => crlJson(crl)),
  });
}
