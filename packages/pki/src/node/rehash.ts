import { copyFileSync, lstatSync, readdirSync, readlinkSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import type { Registry } from '@cipherbay/core';
import { toBase64 } from '@cipherbay/core/bytes';
import { checkArgument, checkOptions, checkRegistry, messageOf } from '@cipherbay/core/internal';
import { attempt, systemCode } from '@cipherbay/core/node/internal';
import type { Certificate } from '../x509/certificate.ts';
import { Crl } from '../x509/crl.ts';
import { readTrustFile } from './trust.ts';

const LINK = /^([\da-f]{8}\.r?)\d+$/;
const CANDIDATE = /\.(?:pem|crt|cer|crl)$/i;

export interface RehashOptions {
  /** The hash of OpenSSL 1.0.0 and later (the default), the older one, or both. */
  readonly hashes?: 'new' | 'old' | 'both';
  /** Leaves the links of other hashes in place. */
  readonly keep?: boolean;
}

export interface RehashReport {
  readonly linked: { readonly link: string; readonly file: string }[];
  readonly removed: string[];
  readonly skipped: { readonly file: string; readonly why: string }[];
}

/** Each file that holds exactly one certificate or CRL, under the start of the names of its links. */
function filesByPrefix(
  registry: Registry,
  folder: string,
  names: readonly string[],
  { hashes = 'new' }: RehashOptions,
  report: RehashReport,
): Map<string, Set<string>> {
  const groups = new Map<string, Set<string>>();
  const fileByContents = new Map<string, string>();
  for (const file of names.filter((name) => CANDIDATE.test(name))) {
    try {
      const [object, ...more] = readTrustFile(join(folder, file)) as [Certificate | Crl, ...unknown[]];
      const [name, kind] = object instanceof Crl ? [object.issuer, 'r'] : [object.subject, ''];
      const prefixes = (hashes === 'both' ? [false, true] : [hashes === 'old']).map(
        (old) => `${name.hash(registry, { old })}.${kind}`,
      );
      const contents = toBase64(object.der);
      const twin = fileByContents.get(contents);
      if (more.length > 0) report.skipped.push({ file, why: 'it does not contain exactly one certificate or CRL' });
      else if (twin) report.skipped.push({ file, why: `it is a duplicate of ${twin}` });
      else {
        fileByContents.set(contents, file);
        for (const prefix of prefixes) groups.set(prefix, (groups.get(prefix) ?? new Set<string>()).add(file));
      }
    } catch (error) {
      report.skipped.push({ file, why: messageOf(error) });
    }
  }
  return groups;
}

/** Replaces the link in one step, so that a server reading the directory never misses it. */
function link(folder: string, name: string, file: string): void {
  const temporary = join(folder, `.${name}.${process.pid}`);
  try {
    symlinkSync(file, temporary);
  } catch (error) {
    // Windows gives few users the right to make links.
    if (systemCode(error) !== 'EPERM') throw error;
    copyFileSync(join(folder, file), temporary);
  }
  renameSync(temporary, join(folder, name));
}

/** Links each certificate and CRL in a directory under the hash of its name, which is how `trustDirectory` finds it. */
export function rehash(registry: Registry, folder: string, options: RehashOptions = {}): RehashReport {
  checkRegistry('rehash', registry);
  checkArgument(folder, 'folder', 'string');
  checkOptions(options, { hashes: 'string', keep: 'boolean' });
  const report: RehashReport = { linked: [], removed: [], skipped: [] };
  return attempt(`rehash ${folder}`, () => {
    const names = readdirSync(folder).sort();
    const hashed = new Set(names.filter((name) => LINK.test(name)));
    const stale = new Set([...hashed].filter((name) => lstatSync(join(folder, name)).isSymbolicLink()));
    const groups = filesByPrefix(registry, folder, names, options, report);
    for (const [prefix, files] of groups) {
      let number = 0;
      for (const file of files) {
        // A real file with such a name is someone's certificate, not ours to replace.
        while (hashed.has(`${prefix}${number}`) && !stale.has(`${prefix}${number}`)) number++;
        const name = `${prefix}${number++}`;
        if (!stale.delete(name) || readlinkSync(join(folder, name)) !== file) link(folder, name, file);
        report.linked.push({ link: name, file });
      }
    }
    for (const name of stale) if (!options.keep || groups.has(LINK.exec(name)![1]!)) report.removed.push(name);
    for (const name of report.removed) rmSync(join(folder, name));
    return report;
  });
}
