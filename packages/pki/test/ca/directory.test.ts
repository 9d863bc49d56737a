import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, join } from 'node:path';
import { StagedFile } from '@cipherbay/core/node/internal';
import { CaDirectory, directoryStorage } from '@cipherbay/pki/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { scratchFolder } from '../../../../test/support/system.ts';
import { key, leaf, onDisk, registry, rowsIn } from './authority.ts';

const CHANGES = [
  'openSync',
  'writeFileSync',
  'fsyncSync',
  'linkSync',
  'renameSync',
  'rmSync',
  'mkdirSync',
  'rmdirSync',
];

/** Runs `work`, and calls `before(name, args)` ahead of each call that may change the disk. */
async function intercepting(before, work) {
  const originals = Object.fromEntries(CHANGES.map((name) => [name, fs[name]]));
  let inside = false;
  for (const name of CHANGES) {
    fs[name] = (...args) => {
      if (inside) return originals[name](...args);
      inside = true;
      try {
        before(name, args);
        return originals[name](...args);
      } finally {
        inside = false;
      }
    };
  }
  syncBuiltinESMExports();
  try {
    return await work();
  } finally {
    // Node's own modules may have kept one of the wrappers.
    inside = true;
    Object.assign(fs, originals);
    syncBuiltinESMExports();
  }
}

const claimsIn = (folder) => {
  const lock = join(folder, 'index.txt.lock');
  return fs.existsSync(lock) ? fs.readdirSync(lock).map((name) => join(lock, name)) : [];
};

/** A copy of the folder as a kill would leave it: no clean-up has run, and the claim's process is gone. */
function asIfKilled(folder, copy) {
  fs.cpSync(folder, copy, { recursive: true });
  for (const claim of claimsIn(copy)) fs.renameSync(claim, claim.replace(`/${process.pid}.`, '/999999999.'));
  return copy;
}

/** Checks that the CA goes on, that no serial number comes twice and that the index has every certificate. */
async function expectSound(folder) {
  const before = rowsIn(folder);
  const next = await (await new CaDirectory(folder).authority(registry)).issue(leaf());
  const serials = rowsIn(folder).map((row) => row[3]);
  expect(rowsIn(folder).slice(0, -1)).toEqual(before);
  expect(before.every((row) => row.length === 6 && BigInt(`0x${row[3]}`) < next.serialNumber)).toBe(true);
  for (const file of fs.readdirSync(join(folder, 'newcerts'))) expect(serials).toContain(/[\dA-F]+/.exec(file)[0]);
  expect(fs.readFileSync(join(folder, 'crlnumber'), 'utf8')).toMatch(/^0[12]\n$/);
  expect(fs.readdirSync(folder).filter((name) => /\.(?:tmp|lock)$/.test(name))).toEqual([]);
  return before.map((row) => row[0]).join('');
}

const OPERATIONS = [
  ['a batch', (ca) => ca.issueAll([leaf(), leaf()]), ['V', 'VVV']],
  ['a revocation', (ca, first) => ca.revoke(first), ['V', 'R']],
  ['an update', (ca) => ca.markExpired({ time: new Date('2200-01-01') }), ['V', 'E']],
  ['a CRL', (ca) => ca.createCrl(), ['V']],
];

describe('an interrupted write', () => {
  it.each(OPERATIONS)('leaves %s done or undone, wherever a kill falls', async (_, operate, outcomes) => {
    const { folder, ca } = await onDisk();
    const first = await ca.issue(leaf());
    const [scratch, copies] = [scratchFolder(), []];
    function snapshot(name, [, flags]) {
      const isInvisible = name === 'fsyncSync' || (name === 'openSync' && flags !== 'wx');
      if (!isInvisible) copies.push(asIfKilled(folder, join(scratch, String(copies.length))));
    }
    await intercepting(snapshot, () => operate(ca, first));
    expect(copies.length).toBeGreaterThan(7);
    const states = new Set();
    for (const copy of copies) states.add(await expectSound(copy));
    expect([...states]).toEqual(outcomes);
  });

  it('reports a full disk at any write, and hands out no certificate', async () => {
    const { folder, ca } = await onDisk();
    for (let failing = 0; failing < 12; failing++) {
      let count = 0;
      function fail(name) {
        if (/^(?:writeFile|fsync)Sync$/.test(name) && count++ === failing)
          throw Object.assign(new Error('full'), { code: 'ENOSPC' });
      }
      await expect(intercepting(fail, () => ca.issue(leaf()))).rejects.toThrow(/no space left/);
      await expectSound(folder);
    }
  });

  it('flushes a file that is mounted in place, and so has to be overwritten', async () => {
    const database = join(scratchFolder(), 'index.txt');
    fs.writeFileSync(database, 'old');
    const flushed = [];
    function mounted(name, [subject]) {
      if (name === 'renameSync') throw Object.assign(new Error('busy'), { code: 'EBUSY' });
      if (name === 'fsyncSync' && fs.fstatSync(subject).ino === fs.statSync(database).ino)
        flushed.push(fs.readFileSync(database, 'latin1'));
    }
    const write = (writer) => writer.write('index', Buffer.from('new'));
    await intercepting(mounted, () => directoryStorage({ database }).exclusively(write));
    expect(flushed).toEqual(['new']);
  });

  it('flushes each file before it is renamed, and its folder after', async () => {
    const { ca } = await onDisk();
    const steps = [];
    function note(name, [first, second]) {
      if (name === 'fsyncSync') steps.push(fs.fstatSync(first).isDirectory() ? 'folder' : 'file');
      if (name === 'renameSync') steps.push(basename(second).replace(/^\w+\.pem$/, 'copy'));
    }
    await intercepting(note, () => ca.issue(leaf()));
    expect(steps).toEqual(
      ['serial', 'index.txt.attr', 'index.txt', 'copy'].flatMap((name) => ['file', name, 'folder']),
    );
  });
});

describe('the lock', () => {
  const storageOf = (folder, lockTimeout) => directoryStorage({ database: join(folder, 'index.txt') }, { lockTimeout });
  const enter = (folder) => storageOf(folder, 30).exclusively(async () => 'entered');

  function plant(folder, name) {
    fs.mkdirSync(join(folder, 'index.txt.lock'));
    fs.writeFileSync(join(folder, 'index.txt.lock', name), '');
  }

  async function runScript(folder, script) {
    const header = `import fs from 'node:fs'; import { directoryStorage } from '@cipherbay/pki/node';
      const folder = process.argv[1], storage = directoryStorage({ database: folder + '/index.txt' });`;
    const child = spawn(process.execPath, ['--input-type=module', '-e', header + script, folder], {
      cwd: import.meta.dirname,
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    await once(child.stdout, 'data');
    return child;
  }

  it('is held against others until its process is killed, and then admits them one at a time', async () => {
    const folder = scratchFolder();
    const holder = await runScript(
      folder,
      `await storage.exclusively(() => new Promise(() => { console.log(); setInterval(() => {}, 1e3); }));`,
    );
    await expect(enter(folder)).rejects.toThrow(`process ${holder.pid} still holds the lock`);
    // Creating a file exclusively fails if two are ever inside together.
    const contend = `console.log(); for (let i = 0; i < 25; i++) await storage.exclusively(async () => {
      fs.writeFileSync(folder + '/inside', '', { flag: 'wx' });
      await new Promise((resolve) => setTimeout(resolve, 1));
      fs.rmSync(folder + '/inside');
    });`;
    const waiting = await Promise.all([1, 2, 3].map(() => runScript(folder, contend)));
    holder.kill('SIGKILL');
    expect(await Promise.all(waiting.map(async (child) => (await once(child, 'exit'))[0]))).toEqual([0, 0, 0]);
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  it('keeps apart the callers of one process', async () => {
    const { folder, ca } = await onDisk();
    await Promise.all(Array.from({ length: 8 }, () => ca.issue(leaf())));
    expect(new Set(rowsIn(folder).map((row) => row[3])).size).toBe(8);
  });

  it.runIf(process.platform === 'linux')('is not kept by a process that only has the same id', async () => {
    const folder = scratchFolder();
    const own = await storageOf(folder).exclusively(async () => basename(claimsIn(folder)[0]));
    plant(folder, own.replace(/\.(\d+)\./, '.1$1.'));
    expect(await enter(folder)).toBe('entered');
  });

  it("respects another machine's claim until its lease runs out", async () => {
    const folder = scratchFolder();
    plant(folder, '999999999.5.elsewhere.abcd');
    await expect(enter(folder)).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
    fs.utimesSync(claimsIn(folder)[0], new Date(), new Date(Date.now() - 31_000));
    expect(await enter(folder)).toBe('entered');
  });

  it('stops a holder whose claim was taken from writing', async () => {
    const folder = scratchFolder();
    const write = storageOf(folder).exclusively((writer) => {
      fs.rmSync(claimsIn(folder)[0]);
      return writer.write('index', Buffer.from('late'));
    });
    await expect(write).rejects.toThrow(/took over the lock/);
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  it.each(['index.txt', 'i'.repeat(60)])('stops a holder that stalled just before it replaced %s', async (name) => {
    const database = join(scratchFolder(), name);
    const stalled = new StagedFile(database);
    fs.writeFileSync(stalled.fd, 'late');
    const claim = join(`${database}.lock`, '999999999.5.elsewhere.abcd');
    fs.mkdirSync(`${database}.lock`);
    fs.writeFileSync(claim, '');
    fs.utimesSync(claim, new Date(), new Date(Date.now() - 31_000));
    await directoryStorage({ database }).exclusively((writer) => writer.write('index', Buffer.from('new')));
    expect(() => stalled.commit()).toThrow(/cannot write/);
    expect(fs.readFileSync(database, 'latin1')).toBe('new');
  });

  it('is given up waiting for on a signal', async () => {
    const { folder, ca } = await onDisk();
    plant(folder, '1.5.elsewhere.abcd');
    await expect(ca.issue(leaf(), { signal: AbortSignal.timeout(20) })).rejects.toMatchObject({ code: 'ERR_ABORTED' });
  });
});

describe('a CA directory', () => {
  it('is never made over another', async () => {
    const { folder } = await onDisk();
    const contents = fs.readFileSync(join(folder, 'cacert.pem'));
    await expect(CaDirectory.create(registry, folder, { subject: '/CN=b', key })).rejects.toThrow(/already exists/);
    expect(fs.readFileSync(join(folder, 'cacert.pem'))).toEqual(contents);
  });

  it('never starts a lost index afresh', async () => {
    const { folder, ca } = await onDisk();
    fs.rmSync(join(folder, 'index.txt'));
    await expect(ca.issue(leaf())).rejects.toThrow(/index.txt does not exist/);
  });

  it.each([
    ['pkcs11:object=a;pin-value=12?module-path=/m.so', 'pkcs11:object=a?module-path=/m.so'],
    ['pkcs11:object=a?pin-value=12&module-path=/m.so', 'pkcs11:object=a?module-path=/m.so'],
    ['pkcs11:object=a?pin-value=12', 'pkcs11:object=a'],
    ['/keys/a "#$b\\.pem', '/keys/a "#$b\\.pem'],
  ])('refers to the key at %s, without any PIN', async (keyLocation, kept) => {
    const directory = await CaDirectory.create(registry, scratchFolder(), { subject: '/CN=a', key, keyLocation });
    expect(directory.settings.require('private_key')).toBe(kept);
    expect(fs.existsSync(join(directory.folder, 'private'))).toBe(false);
  });
});

describe('a misspelt option', () => {
  it('makes no CA with a plain key', async () => {
    const folder = join(scratchFolder(), 'ca');
    const making = CaDirectory.create(registry, folder, { subject: { CN: 'Root' }, key, pasword: 'secret' });
    await expect(making).rejects.toThrow(/"pasword".*password/);
    expect(fs.existsSync(folder)).toBe(false);
  });

  it('changes nothing in the index', async () => {
    const { folder, ca } = await onDisk();
    await expect(ca.revoke(await ca.issue(leaf()), { reson: 'keyCompromise' })).rejects.toThrow(/"reson"/);
    await expect(ca.markExpired({ date: new Date(2200, 0) })).rejects.toThrow(/"date"/);
    expect(rowsIn(folder).map(([status]) => status)).toEqual(['V']);
  });
});
