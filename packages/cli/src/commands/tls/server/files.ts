// The files of -WWW and -HTTP.

import { realpathSync, type Stats, statSync } from 'node:fs';
import { join, sep } from 'node:path';

/** A file to send, or OpenSSL's words for why not. */
export type Lookup = { readonly path: string } | { readonly refusal: string };

const isSameFile = (a: Stats, b: Stats | undefined): boolean => a.dev === b?.dev && a.ino === b.ino;

/** Finds a plain file inside the current folder. Neither `..` nor a link leads out of it, and no secret is served. */
export function lookUp(name: string, secrets: readonly string[]): Lookup {
  if (name.split('/').includes('..') || /[:\\]/.test(name)) return { refusal: `'${name}' contains '..' or ':'` };
  if (name.startsWith('/')) return { refusal: `'${name}' is an invalid path` };
  const unreadable = { refusal: `Error opening '${name}' mode='r'` };
  if (name === '') return unreadable;
  try {
    const folder = join(realpathSync('.'), sep);
    const path = realpathSync(join(folder, name));
    if (!join(path, sep).startsWith(folder)) return unreadable;
    const stats = statSync(path);
    if (stats.isDirectory()) return { refusal: `'${name}' is a directory` };
    const isSecret = secrets.some((secret) => isSameFile(stats, statSync(secret, { throwIfNoEntry: false })));
    return stats.isFile() && !isSecret ? { path } : unreadable;
  } catch {
    return unreadable;
  }
}
