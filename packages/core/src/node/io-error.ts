import { getSystemErrorMap } from 'node:util';
import { CipherbayError, messageOf } from '../errors.ts';

const REASONS: Partial<Record<string, string>> = {
  EACCES: 'permission denied',
  EADDRINUSE: 'address already in use',
  EBADF: 'bad file descriptor',
  ECONNREFUSED: 'connection refused',
  ECONNRESET: 'connection reset by the peer',
  EDQUOT: 'disk quota exceeded',
  EISDIR: 'it is a directory',
  ENOENT: 'no such file or directory',
  ENOSPC: 'no space left on the device',
  ENOTDIR: 'part of the path is not a directory',
  ENOTFOUND: 'unknown host',
  EPIPE: 'broken pipe; the reader has closed it',
  EROFS: 'read-only file system',
};

/** The `code` of a system error, such as `ENOENT`. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : undefined;
}

function reasonOf(error: unknown): string {
  const code = systemCode(error) ?? '';
  return REASONS[code] ?? [...getSystemErrorMap().values()].find(([name]) => name === code)?.[1] ?? messageOf(error);
}

/** Words a system error as `cannot ACTION: reason`. One of our own errors is returned as it is. */
export function ioError(action: string, cause: unknown): CipherbayError {
  if (cause instanceof CipherbayError) return cause;
  const message = `cannot ${action}: ${reasonOf(cause)}`;
  // A token's URI may have been given in place of a file. The system's error quotes it too.
  const safe = message.replace(/(pin-value=).*(?=: [^:]*$)/is, '$1...');
  return new CipherbayError('ERR_IO', safe, safe === message ? { cause } : undefined);
}

/** Runs a system call, and words its failure with {@link ioError}. */
export function attempt<T>(action: string, call: () => T): T {
  try {
    return call();
  } catch (error) {
    throw ioError(action, error);
  }
}
