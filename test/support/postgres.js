import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const VERSIONS = '/usr/lib/postgresql';
const BIN = join(VERSIONS, existsSync(VERSIONS) ? readdirSync(VERSIONS).at(-1) : 'VERSION', 'bin');

export const POSTGRES = { postgresql: join(BIN, 'postgres') };

/** PostgreSQL refuses to run as root. */
function owner() {
  if (process.getuid() !== 0) return {};
  const id = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  return { uid: id('-u'), gid: id('-g') };
}

/**
 * A new server on a Unix socket, which trusts its user `test`. `settings` go into its configuration, and `prepare`
 * gets its data folder and the owner of that before it starts.
 */
export async function startPostgres({ settings = {}, prepare } = {}) {
  // Not under the run's own folder, which the server's user cannot enter and whose path may be too long for a socket.
  const folder = mkdtempSync('/tmp/cipherbay-pg-');
  const [data, as] = [join(folder, 'data'), { cwd: folder, ...owner() }];
  if (as.uid) chownSync(folder, as.uid, as.gid);
  chmodSync(folder, 0o700);
  execFileSync(join(BIN, 'initdb'), ['-N', '-A', 'trust', '-U', 'test', '-E', 'UTF8', '--no-locale', data], as);
  prepare?.(data, as);
  const all = { listen_addresses: '', port: 5432, unix_socket_directories: folder, ...settings };
  const flags = Object.entries(all).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  let server;

  function start() {
    server = spawn(join(BIN, 'postgres'), ['-D', data, ...flags], { ...as, stdio: ['ignore', 'ignore', 'pipe'] });
    const log = [];
    return new Promise((resolve, reject) => {
      server.once('exit', () => reject(new Error(`postgres ended:\n${log.join('\n')}`)));
      createInterface(server.stderr).on('line', (line) => (/ready to accept/.test(line) ? resolve() : log.push(line)));
    });
  }

  /** An immediate shutdown, after which the server recovers as from a crash. */
  async function crash() {
    if (server.exitCode !== null) return;
    server.kill('SIGQUIT');
    await once(server, 'exit');
  }

  await start();
  let databases = 0;
  const urlOf = (name) => `postgres://test@/${name}?host=${folder}&port=${all.port}`;
  return {
    url: urlOf('postgres'),
    /** The URL of another empty database. */
    newDatabase() {
      const name = `test${++databases}`;
      execFileSync(join(BIN, 'createdb'), ['-h', folder, '-p', String(all.port), '-U', 'test', name]);
      return urlOf(name);
    },
    crash,
    start,
    stop: async () => {
      await crash();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
