// Anyone who can write to a folder can put a file, a link or a pipe where another user is about to write. Linux's
// fs.protected_* settings stop that only for a plain open(), and only where they are turned on.

import { lstatSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { CipherbayError } from '../errors.ts';

const WRITABLE_BY_OTHERS = 0o022;
/** The sticky bit, and writing by all, as on /tmp. */
const PUBLIC = 0o1002;

/** Windows has no such owners. */
const isStranger = (uid: number): boolean => uid !== 0 && uid !== (process.geteuid?.() ?? uid);

/** The mode of the folder that holds `path`, if that is an entry of `uid` in a folder which is not theirs. */
function modeAround(path: string, uid: number): number {
  if (lstatSync(path, { throwIfNoEntry: false })?.uid !== uid) return 0;
  const folder = statSync(dirname(path));
  return folder.uid === uid ? 0 : folder.mode;
}

/** Whether the user `uid` could have put an entry, or a folder above it, in a folder that is shared. */
export function mayBePlantedBy(uid: number, entry: string): boolean {
  if (!isStranger(uid)) return false;
  for (let path = join(realpathSync(dirname(entry)), basename(entry)); path !== dirname(path); path = dirname(path)) {
    if (modeAround(path, uid) & WRITABLE_BY_OTHERS) return true;
  }
  return false;
}

/** Refuses to write through another user's entry in a public folder, or for a secret in any that is shared. */
export function refusePlanted(path: string, { secret }: { readonly secret: boolean }): void {
  const uid = lstatSync(path, { throwIfNoEntry: false })?.uid;
  if (uid === undefined || !isStranger(uid)) return;
  if (secret ? !mayBePlantedBy(uid, path) : (modeAround(path, uid) & PUBLIC) !== PUBLIC) return;
  const why = 'it belongs to another user and is in a shared folder; remove it, or choose another name';
  throw new CipherbayError('ERR_IO', `cannot write ${path}: ${why}`);
}
