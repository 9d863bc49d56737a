import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';

export const OPENSSH = { 'openssh-client': 'ssh-agent' };

const KINDS = {
  rsa: 'rsa -b 2048',
  p256: 'ecdsa -b 256',
  p384: 'ecdsa -b 384',
  p521: 'ecdsa -b 521',
  ed25519: 'ed25519',
};

/** OpenSSH's agent for the tests of one suite, with a new key of each kind under that comment. */
export function realAgent(kinds = Object.keys(KINDS)) {
  let child;
  const agent = {
    run: (program, ...args) =>
      execFileSync(program, args, {
        cwd: agent.folder,
        env: { PATH: process.env.PATH, SSH_AUTH_SOCK: agent.socket },
        stdio: 'pipe',
        encoding: 'utf8',
      }),
    add(file, kind, comment) {
      agent.run('ssh-keygen', '-q', '-t', ...KINDS[kind].split(' '), '-N', '', '-C', comment, '-f', file);
      agent.run('ssh-add', file);
    },
    async start() {
      rmSync(agent.socket, { force: true });
      child = spawn('ssh-agent', ['-D', '-a', agent.socket], { stdio: ['ignore', 'pipe', 'ignore'] });
      await once(child.stdout, 'data');
    },
    stop: () => child.kill('SIGKILL') && once(child, 'exit'),
  };
  beforeAll(async () => {
    agent.folder = mkdtempSync(join(tmpdir(), 'cipherbay-'));
    agent.socket = join(agent.folder, 'agent');
    await agent.start();
    for (const kind of kinds) agent.add(kind, kind, kind);
  });
  afterAll(async () => {
    await agent.stop();
    rmSync(agent.folder, { recursive: true });
  });
  return agent;
}
