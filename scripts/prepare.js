// npm runs this after it installs a clone, and before it packs one that it has fetched from a git URL.
import { existsSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

/**
 * For a git URL, npm first runs `npm install` in a temporary clone. Under -g that inherits the flag, and so replaces
 * the folder that is being installed to with a link to the clone, which npm then fills and deletes. Put the folder back.
 * Whatever npm had already put in it is lost, which is why package.json bundles the run-time dependencies.
 */
function restoreGlobalFolder({
  _PACOTE_NO_PREPARE_: fromGit,
  npm_config_global_prefix: prefix,
  npm_package_name: name,
}) {
  if (!fromGit || !prefix) return;
  const folder = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  if (!existsSync(folder) || realpathSync(folder) !== realpathSync('.')) return;
  unlinkSync(folder);
  mkdirSync(folder);
}

restoreGlobalFolder(process.env);
await import('./setup.js');
