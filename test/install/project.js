import { spawnSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';

// What `npm run` adds to the environment would let an install find the checkout's packages and tools.
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package_|config_local_prefix)/.test(name)),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes(join('node_modules', '.bin')))
    .join(delimiter),
};

/** A user's empty project. */
export class Project {
  constructor(folder) {
    this.folder = folder;
    mkdirSync(folder);
    this.write('package.json', JSON.stringify({ private: true, type: 'module' }));
  }

  path = (...parts) => join(this.folder, ...parts);
  has = (...parts) => existsSync(this.path(...parts));
  write = (name, contents) => writeFileSync(this.path(name), contents);
  installedFiles = () => readdirSync(this.path('node_modules'), { recursive: true });
  ourPackages = () => readdirSync(this.path('node_modules/@cipherbay')).toSorted();

  attempt(command, ...args) {
    const result = spawnSync(command, args, { cwd: this.folder, env, encoding: 'utf8' });
    if (result.error) throw result.error;
    return result;
  }

  run(command, ...args) {
    const { status, stdout, stderr } = this.attempt(command, ...args);
    if (status !== 0) throw new Error(`${command} ${args.join(' ')} ended with ${status}\n${stdout}${stderr}`);
    return stdout;
  }

  install(...args) {
    this.run('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args);
  }

  /** Runs a file of programs/ as the project's own. */
  runProgram(name, { flags = [], args = [] } = {}) {
    copyFileSync(new URL(`programs/${name}`, import.meta.url), this.path(name));
    return this.run(process.execPath, ...flags, name, ...args);
  }
}
