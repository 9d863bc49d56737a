// Installs and builds whatever is out of date. Progress goes to standard error, so `npm start` can be piped.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(join(dirname(fileURLToPath(import.meta.url)), '..'));

function run(command, ...args) {
  const shell = command === 'npm' && process.platform === 'win32';
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2], shell });
  if (error) console.error(`cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Does `work` unless the stamp file shows that it was last done for this same `state()`. */
function whenChanged(stamp, state, work) {
  const fingerprint = () => createHash('sha256').update(state()).digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === fingerprint()) return;
  work();
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, fingerprint());
}

function describeTree(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => !['node_modules', 'test', '.cache'].includes(name))
    .map((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? describeTree(path) : `${path} ${statSync(path).mtimeMs}\n`;
    })
    .join('');
}

const packages = readdirSync('packages').map((name) => join('packages', name));

function runPackageScripts(name) {
  for (const script of packages.map((folder) => join(folder, 'scripts', name)).filter(existsSync)) {
    run(process.execPath, script);
  }
}

whenChanged(
  'node_modules/.installed',
  () => readFileSync('package-lock.json'),
  // `npm install -g` of a git URL runs this with no dev dependencies, and with its own settings in the environment.
  () =>
    run(
      'npm',
      'install',
      '--global=false',
      '--location=project',
      '--no-save',
      '--ignore-scripts',
      '--include=dev',
      '--include=optional',
      '--no-audit',
      '--no-fund',
    ),
);

whenChanged(
  '.cache/built',
  () => describeTree('packages') + readFileSync('package-lock.json') + readFileSync('tsconfig.base.json'),
  () => {
    runPackageScripts('generate.js');
    run(process.execPath, 'node_modules/typescript/bin/tsc', '--build', ...packages);
    runPackageScripts('bundle.js');
    run(process.execPath, 'scripts/commonjs.js');
  },
);
