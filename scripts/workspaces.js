import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Each package: the name of its folder, its path and its package.json. */
export const workspaces = readdirSync(join(root, 'packages')).map((folder) => {
  const path = join(root, 'packages', folder);
  return { folder, path, manifest: JSON.parse(readFileSync(join(path, 'package.json'), 'utf8')) };
});

/** All that a library's package.json exports, as `[subpath, ES module]`. The command line has no such module. */
export const entriesOf = ({ exports = {}, bin }) =>
  Object.entries(exports)
    .filter(([, target]) => !bin || JSON.stringify(target).includes('./dist/'))
    .map(([subpath, target]) => [subpath, target.default ?? target.import ?? target]);

/** What users may import from a package, as `[specifier, built file]`. */
export const publicEntries = ({ path, manifest }) =>
  entriesOf(manifest)
    .filter(([subpath]) => !subpath.includes('internal'))
    .map(([subpath, built]) => [manifest.name + subpath.slice(1), join(path, built)]);

/** Where `npm run pack` puts a package. */
export const tarballOf = ({ folder, manifest }) =>
  join(root, 'tarballs', `cipherbay-${folder}-${manifest.version}.tgz`);
