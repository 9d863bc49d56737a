// The system calls that Node does not offer.

import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { CipherbayError } from '@cipherbay/core';
import type * as Koffi from 'koffi';

type Transfer = (fd: number, bytes: Uint8Array, length: number) => number;

export interface System {
  /** These return -1 on failure, where Node's would build an exception for each empty read. */
  readonly read: Transfer;
  readonly write: Transfer;
  ioctl(fd: number, request: number, argument: Uint8Array): number;
  socket(domain: number, type: number, protocol: number): number;
  /** The name of the last failure, such as `EPERM`. */
  lastError(): string;
  whenReadable(fd: number, callback: () => void): { close(): void };
}

export function loadSystem(): System {
  if (process.platform !== 'linux')
    throw new CipherbayError('ERR_UNSUPPORTED', `the tunnel needs Linux, and this is ${process.platform}`);
  let koffi: typeof Koffi;
  try {
    koffi = createRequire(import.meta.url)('koffi') as typeof Koffi;
  } catch (cause) {
    const remedy = 'under a bundler, keep koffi and @cipherbay/cipe external';
    const message = `the tunnel needs the optional package koffi, which is missing; ${remedy}`;
    throw new CipherbayError('ERR_UNSUPPORTED', message, { cause });
  }
  // The process has the C library loaded already, whichever one that is.
  const library = koffi.load(null);
  return {
    read: library.func('long read(int, void *, size_t)') as Transfer,
    write: library.func('long write(int, const void *, size_t)') as Transfer,
    ioctl: library.func('int ioctl(int, unsigned long, void *)') as System['ioctl'],
    socket: library.func('int socket(int, int, int)') as System['socket'],
    lastError() {
      const number = koffi.errno();
      return Object.entries(constants.errno).find(([, value]) => value === number)?.[0] ?? `error ${number}`;
    },
    whenReadable: (fd, callback) => koffi.node.poll(fd, { readable: true }, callback),
  };
}
