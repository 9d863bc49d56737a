import { openSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import type { Io } from './io.ts';
import { printable } from './printable.ts';

const [INTERRUPT, END_OF_FILE, ERASE_LINE] = ['\x03', '\x04', '\x15'];

function openTerminal(): number | undefined {
  try {
    return openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+');
  } catch {
    return undefined;
  }
}

async function readUnechoed(fd: number, showPrompt: () => void): Promise<string | undefined> {
  const { ReadStream } = await import('node:tty');
  const terminal = new ReadStream(fd).setRawMode(true).setEncoding('utf8');
  showPrompt();
  let typed: string[] = [];
  try {
    for await (const keys of terminal.iterator({ destroyOnReturn: false }) as AsyncIterable<string>) {
      for (const key of keys) {
        if (key === '\r' || key === '\n') return typed.join('');
        if (key === INTERRUPT || key === END_OF_FILE)
          throw new CipherbayError('ERR_ABORTED', 'cancelled at the prompt');
        if (key === '\x7f' || key === '\b') typed.pop();
        else if (key === ERASE_LINE) typed = [];
        else typed.push(key);
      }
    }
    return undefined;
  } finally {
    terminal.setRawMode(false).destroy();
  }
}

/** Asks on the terminal with echo off. With no terminal it reads a line of standard input, as OpenSSL does. */
export async function promptSecret(io: Io, prompt: string): Promise<Uint8Array | undefined> {
  const showPrompt = (): void => io.stderr.print(printable(prompt));
  const fd = openTerminal();
  try {
    if (fd === undefined) {
      showPrompt();
      return io.lines(0).next();
    }
    const typed = await readUnechoed(fd, showPrompt);
    return typed === undefined ? undefined : encodeUtf8(typed);
  } finally {
    io.stderr.print('\n');
  }
}

/** Whether a person at the terminal types `yes`. Standard input is never asked, since it may be a script's. */
export async function confirm(io: Io, question: string): Promise<boolean> {
  const fd = openTerminal();
  if (fd === undefined) return false;
  try {
    return (await readUnechoed(fd, () => io.stderr.print(printable(question)))) === 'yes';
  } finally {
    io.stderr.print('\n');
  }
}
