import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { beforeEach, describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/system.ts';
import { BIN, cipherbay, refusal, run } from './cli.ts';

let cwd;
const at = (name) => join(cwd, name);
const words = (line) => line.split(' ');
beforeEach(() => void (cwd = scratchFolder()));

describe("the URI of an added engine's store", () => {
  const SECRET = 'box:a?unlock=27 18';
  beforeEach(() => {
    cipherbay(words('certtool selfsigned a'), { cwd });
    const engine = `import { X509Certificate } from 'node:crypto';
      import { readFileSync } from 'node:fs';
      export default { id: 'box', name: 'Box', keyStore: {
        scheme: 'box',
        loadCertificates: async () => [new Uint8Array(new X509Certificate(readFileSync('a.crt')).raw)],
        loadKey: async (uri) => { throw new Error('nothing at ' + uri); },
      } };`;
    fs.writeFileSync(at('box.mjs'), engine);
  });
  const argsOf = (line) =>
    words(line.replace(/ |$/, ' -engine ./box.mjs$&')).map((word) => word.replace('URI', SECRET));

  it.each([
    'pkey -in a.key -out URI',
    'pkey -in a.key -out org.openssl.engine:box:URI',
    'pkey -in URI',
    'dgst URI',
    'x509 -in a.crt -key a.key -extfile URI',
    'verify -CApath URI a.crt',
    's_client -connect 127.0.0.1:1 -keylogfile URI',
    'x509 -in a.crt URI',
  ])('is neither a file nor printed whole in %s', (line) => {
    fs.writeFileSync(at(SECRET), 'a file of that name');
    expect(refusal(argsOf(line), { cwd })).not.toMatch(/27|18/);
    expect(fs.readdirSync(cwd).sort()).toEqual(['a.crt', 'a.key', 'box.mjs', SECRET]);
    expect(fs.readFileSync(at(SECRET), 'utf8')).toBe('a file of that name');
  });

  it('is read from the store even where a file has its name', () => {
    fs.writeFileSync(at(SECRET), 'a file of that name');
    expect(String(cipherbay(argsOf('verify -CAfile URI URI'), { cwd }))).toBe('box:a: OK\n');
  });

  it('is a file name without that engine', () => {
    cipherbay(words('pkey -in a.key -out box:new'), { cwd });
    expect(fs.existsSync(at('box:new'))).toBe(true);
  });
});

describe('a signal', () => {
  async function interrupt(args, signal, ready) {
    fs.writeFileSync(at('out'), 'old');
    const child = spawn(process.execPath, [BIN, ...words(args)], { cwd });
    await ready(child);
    child.kill(signal);
    expect(await once(child, 'exit')).toEqual([null, signal]);
    expect([fs.readdirSync(cwd), fs.readFileSync(at('out'), 'utf8')]).toEqual([['out'], 'old']);
  }

  it('ends a command that never waits, and leaves its output as it was', () =>
    interrupt('rand -out out 2000000000', 'SIGINT', async () => {
      while (!fs.readdirSync(cwd).some((name) => fs.statSync(at(name), { throwIfNoEntry: false })?.size > 3))
        await sleep(5);
    }));

  // The write is larger than a pipe, so it ends only once the command reads.
  it.each(['dhparam', 'ecparam'])('ends %s while it reads standard input', (command) =>
    interrupt(`${command} -out out`, 'SIGTERM', ({ stdin }) => {
      stdin.on('error', () => {});
      return new Promise((resolve) => stdin.write(Buffer.alloc(1 << 20, ' '), resolve));
    }),
  );
});

describe.runIf(fs.existsSync('/dev/full'))('a full disk', () => {
  it('does not hide that a certificate was issued', () => {
    for (const line of ['certtool root', 'certtool request a']) cipherbay(words(line), { cwd });
    const said = refusal(words('ca -config openssl.cnf -batch -in ../a.csr -out /dev/full'), { cwd: at('ca') });
    const [, copy] = /no space.*\n.*was issued.*its copy is (.*)/.exec(said);
    expect(fs.readFileSync(join(cwd, 'ca', copy), 'utf8')).toContain('BEGIN CERTIFICATE');
    expect(refusal(words('certtool issue b -key a.key -out /dev/full'), { cwd })).toContain('was issued');
  });
});

describe.runIf(process.geteuid?.() === 0)("another user's entry", () => {
  const STRANGER = 65_534;
  const generate = (name) => run(['genpkey', '-algorithm', 'ed25519', '-out', name], { cwd });
  const plant = (name, make = (path) => fs.writeFileSync(path, '')) => {
    make(at(name));
    fs.lchownSync(at(name), STRANGER, STRANGER);
  };

  it.each([0o1777, 0o777, 0o770])('in a folder of mode %o does not give its owner a new secret', (mode) => {
    fs.chmodSync(cwd, mode);
    plant('key');
    plant('folder', fs.mkdirSync);
    plant('folder/key');
    for (const name of ['key', 'folder/key']) {
      expect(generate(name).status).toBe(0);
      expect(fs.statSync(at(name))).toMatchObject({ uid: 0, gid: 0, mode: 0o100600 });
    }
  });

  it('keeps its owner in a folder that is not shared', () => {
    plant('key');
    generate('key');
    expect(fs.statSync(at('key'))).toMatchObject({ uid: STRANGER, size: 119 });
  });

  it('is not written through if it is a link, a pipe or a log in a shared folder', () => {
    fs.chmodSync(cwd, 0o1777);
    plant('link', (path) => fs.symlinkSync('elsewhere', path));
    plant('pipe', (path) => execFileSync('mkfifo', [path]));
    plant('log');
    const log = run(words('s_client -connect 127.0.0.1:1 -keylogfile log'), { cwd });
    for (const { stderr } of [generate('link'), generate('pipe'), log]) expect(stderr).toContain('another user');
    expect(fs.existsSync(at('elsewhere'))).toBe(false);
  });
});
