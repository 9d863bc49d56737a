import { statSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import { attempt } from '@cipherbay/core/node/internal';

function check(path: string, forbidden: number, what: string, remedy: string): void {
  const { mode, uid } = attempt(`open ${path}`, () => statSync(path));
  // Windows has no such modes.
  if (!process.geteuid) return;
  if (uid !== 0 && uid !== process.geteuid())
    throw new CipherbayError('ERR_INSECURE', `${path} belongs to another user`);
  if (mode & forbidden)
    throw new CipherbayError(
      'ERR_INSECURE',
      `the permissions of ${path} let others ${what} it; run chmod ${remedy} on it`,
    );
}

/** Throws `ERR_INSECURE` for a key or options file that anyone but its owner can read or write. */
export function checkPrivate(path: string): void {
  check(path, 0o066, 'read or write', '600');
}

/** For scripts and folders, which others may read but not change. */
export function checkProtected(path: string): void {
  check(path, 0o022, 'write', 'go-w');
}
