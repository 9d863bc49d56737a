// Standard input and output, as the two ends of a conversation.

import { fstatSync } from 'node:fs';
import type { Source } from '@cipherbay/core/bio';
import { encodeText } from '@cipherbay/pki/text';
import { type GivenFlag, lastOf } from '../../framework/command.ts';
import type { Output } from '../../io/output.ts';
import { printable } from '../../io/printable.ts';

/** A carriage return is kept only at the end of a line, where it can overwrite nothing. */
const harmless = (text: string): string =>
  text.replaceAll(/\r\n|[^\t\n\r]+|\r/g, (run) => (run === '\r\n' ? run : printable(run)));

/** Prints a report that quotes the peer. */
export function show(output: Output, text: string): void {
  output.print(output.isTerminal ? harmless(text) : encodeText(text));
}

/** Copies the peer's data. A file or a pipe gets the very bytes; a terminal gets text that cannot drive it. */
export async function relay(source: Source, output: Output): Promise<void> {
  const decoder = output.isTerminal ? new TextDecoder() : undefined;
  let held = '';
  for await (const chunk of source) {
    if (!decoder) {
      output.print(chunk);
      continue;
    }
    const text = held + decoder.decode(chunk, { stream: true });
    held = text.endsWith('\r') ? '\r' : '';
    output.print(harmless(text.slice(0, text.length - held.length)));
  }
}

export function ignoresEnd(given: readonly GivenFlag[]): boolean {
  return (lastOf(given, ['quiet', 'ign_eof', 'no_ign_eof']) ?? 'no_ign_eof') !== 'no_ign_eof';
}

/** Whether standard input is `/dev/null`, as it is for a job in the background. */
export const hasNoInput = (): boolean => fstatSync(0).isCharacterDevice() && !process.stdin.isTTY;

/** Standard input, until the signal fires. It is left open, since the prompt may want it next. */
async function* standardInput(signal: AbortSignal): AsyncGenerator<Buffer> {
  const { stdin } = process;
  const events = ['readable', 'end', 'error'];
  let wake = (): void => {};
  const changed = (): void => wake();
  for (const event of events) stdin.on(event, changed);
  signal.addEventListener('abort', changed);
  try {
    while (!signal.aborted && !stdin.readableEnded && !stdin.destroyed) {
      const chunk = stdin.read() as Buffer | null;
      if (chunk) yield chunk;
      else await new Promise<void>((resolve) => (wake = resolve));
    }
  } finally {
    for (const event of events) stdin.off(event, changed);
    if (stdin.isTTY) process.nextTick(() => stdin.resume().pause());
    else stdin.destroy();
  }
}

export interface TypingOptions {
  /** The letters that are commands when they are alone on a line. */
  readonly letters: readonly string[];
  readonly crlf: boolean;
  readonly signal: AbortSignal;
}

/** What the user types: a command's letter as a string, and data as bytes. */
export async function* typing({ letters, crlf, signal }: TypingOptions): AsyncGenerator<string | Uint8Array> {
  let atLineStart = true;
  for await (const chunk of standardInput(signal)) {
    let text = chunk.toString('latin1');
    // As in OpenSSL, only the start of what was read is looked at, so a line in the middle of a file is data.
    for (let line; atLineStart && (line = /^(\w)\r?(?:\n|$(?<=Q))/.exec(text)) && letters.includes(line[1]!);) {
      text = text.slice(line[0].length);
      yield line[1]!;
    }
    if (text === '') continue;
    atLineStart = text.endsWith('\n');
    yield Buffer.from(crlf ? text.replaceAll('\n', '\r\n') : text, 'latin1');
  }
}
