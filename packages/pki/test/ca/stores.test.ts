import fs from 'node:fs';
import { join } from 'node:path';
import { externalKey } from '@cipherbay/core/keys';
import { CertificateAuthority, memoryState, memoryStorage } from '@cipherbay/pki/ca';
import { CaDirectory, directoryState, directoryStorage, watchIndex } from '@cipherbay/pki/node';
import { postgresStore } from '@cipherbay/pki/postgres';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { POSTGRES, startPostgres } from '../../../../test/support/postgres.js';
import { describeWith, scratchFolder } from '../../../../test/support/system.ts';
import { certificate, key, leaf, onDisk, registry, SAVED_AS } from './authority.ts';
import { all, storeContract } from './store-contract.ts';

const line = (n, status = 'V\t400101000000Z\t') =>
  `${status}\t${(0x100000 + n).toString(16).toUpperCase()}\tunknown\t/CN=host-${n}\n`;
const REVOKED = 'R\t400101000000Z\t250101000000Z,superseded';

describe('a CA in memory', () => {
  storeContract(() => {
    const shared = { storage: memoryStorage(), state: memoryState() };
    return () => shared;
  });

  it('writes the index once for callers who come together', async () => {
    const storage = memoryStorage();
    let locks = 0;
    const counting = { ...storage, exclusively: (work) => (locks++, storage.exclusively(work)) };
    const ca = new CertificateAuthority(registry, { storage: counting, certificate, key });
    await Promise.all(Array.from({ length: 50 }, () => ca.issue(leaf())));
    expect(storage.certificates.size).toBe(50);
    expect(locks).toBeLessThan(4);
  });
});

describe('a CA on files', () => {
  storeContract(() => {
    const folder = scratchFolder();
    const files = { database: join(folder, 'index'), serial: join(folder, 'serial'), crlNumber: join(folder, 'crl') };
    for (const [name, path] of Object.entries(files)) fs.writeFileSync(path, name === 'database' ? '' : '01\n');
    return () => ({
      storage: directoryStorage({ ...files, certificates: folder }),
      state: directoryState(join(folder, 'state')),
    });
  });

  it.each(Object.entries({ LF: (text) => text, ...SAVED_AS }))(
    'lists and finds in a long index saved with %s',
    async (_, save) => {
      const { folder, ca } = await onDisk();
      fs.writeFileSync(join(folder, 'index.txt'), save(Array.from({ length: 6000 }, (__, n) => line(n)).join('')));
      expect((await all(ca.entries())).map(({ subject }) => subject)).toEqual(
        Array.from({ length: 6000 }, (__, n) => `/CN=host-${n}`),
      );
      expect((await ca.find(0x100000n + 5999n)).subject).toBe('/CN=host-5999');
    },
  );

  it("lets other work run while it looks through the copies for a key's certificates", async () => {
    const { folder, ca } = await onDisk();
    fs.writeFileSync(join(folder, 'index.txt'), Array.from({ length: 500 }, (_, n) => line(n)).join(''));
    let hasRun = false;
    setImmediate(() => (hasRun = true));
    await all(ca.entries({ publicKey: certificate.publicKeyInfo }));
    expect(hasRun).toBe(true);
  });

  it('revokes a certificate whose copy cannot be read', async () => {
    const { folder, ca } = await onDisk();
    const issued = await ca.issue(leaf());
    const copy = join(folder, 'newcerts', fs.readdirSync(join(folder, 'newcerts'))[0]);
    fs.rmSync(copy);
    fs.mkdirSync(copy);
    expect((await ca.revoke(issued)).status).toBe('revoked');
  });

  it("purges its state beside an editor's backup", async () => {
    const folder = scratchFolder();
    const state = directoryState(folder);
    await state.swap('old', undefined, 'text', { expires: new Date(0) });
    fs.writeFileSync(join(folder, 'crl1~'), '');
    await state.purge();
    expect(fs.readdirSync(folder)).toEqual(['crl1~']);
  });

  it('follows changes anywhere in a long index, and names the line of any damage', async () => {
    const path = join(scratchFolder(), 'index.txt');
    const lines = Array.from({ length: 1000 }, (_, n) => line(n));
    const save = () => fs.writeFileSync(path, lines.join(''));
    save();
    const index = watchIndex(path);
    const status = async (n) => (await index.find(0x100000n + BigInt(n)))?.status;
    for (const n of [0, 255, 256, 999, 1000]) {
      lines[n] = line(n, REVOKED);
      save();
      expect(await Promise.all([n, 500, 2000].map(status))).toEqual(['revoked', 'valid', undefined]);
    }
    lines.push(line(3));
    save();
    await expect(status(3)).rejects.toThrow(/100003 is on two lines/);
    lines[700] = 'nonsense\n';
    save();
    await expect(status(1)).rejects.toThrow(/line 701/);
  });

  it("sweeps a killed writer's copy of a certificate", async () => {
    const { folder, ca } = await onDisk();
    fs.writeFileSync(join(folder, 'newcerts/.0A1B.pem.77-abcd.tmp'), '');
    fs.mkdirSync(join(folder, 'index.txt.lock'));
    const claim = join(folder, 'index.txt.lock/999999999.5.elsewhere.abcd');
    fs.writeFileSync(claim, '');
    fs.utimesSync(claim, 0, 0);
    await ca.issue(leaf());
    expect(fs.readdirSync(join(folder, 'newcerts'))).toEqual([expect.stringMatching(/^[\dA-F]+\.pem$/)]);
  });
});

describeWith(POSTGRES, 'a CA in PostgreSQL', () => {
  let server;
  const pools = new Map();
  function connect(url = server.url) {
    if (!pools.has(url))
      pools.set(
        url,
        new pg.Pool({ connectionString: url }).on('error', () => {}),
      );
    return pools.get(url);
  }
  beforeAll(async () => void (server = await startPostgres({ settings: { fsync: 'off' } })));
  afterAll(async () => {
    await Promise.all([...pools.values()].map((pool) => pool.end()));
    await server.stop();
  });
  let count = 0;
  const newStore = (pool = connect()) => postgresStore(pool, { name: `ca ${count++}`, create: true });
  const authority = (storage, options) => new CertificateAuthority(registry, { storage, certificate, key, ...options });

  storeContract(() => {
    const name = `ca ${count++}`;
    return () => {
      const storage = postgresStore(connect(), { name, create: true });
      return { storage, state: storage.state };
    };
  });

  it('makes the schema once for servers that start together, and refuses a later one', async () => {
    const pool = connect(server.newDatabase());
    await expect(postgresStore(pool).find(1n)).rejects.toThrow(/holds no CA named "default"/);
    await Promise.all([1, 2, 3].map(() => newStore(pool).countRevoked()));
    await pool.query('INSERT INTO cipherbay_version VALUES (2)');
    await expect(newStore(pool).find(1n)).rejects.toThrow(/version 2 of the schema/);
  });

  it('refuses a client in place of a pool', () => {
    expect(() => postgresStore(new pg.Client())).toThrow(/must be a Pool/);
  });

  it('holds no lock while the key signs', async () => {
    const open = [];
    const watched = externalKey(registry, {
      publicKey: key.publicKey,
      schemes: ['ecdsa'],
      async sign(params, message) {
        const { rows } = await connect().query(
          "SELECT count(*)::int FROM pg_stat_activity WHERE state LIKE 'idle in%'",
        );
        open.push(rows[0].count);
        return key.sign(params, message);
      },
    });
    const ca = authority(newStore(), { key: watched, uniqueSubject: true, refuseCompromisedKeys: true });
    await ca.revoke(await ca.issue(leaf()));
    await ca.createCrl();
    expect(open).toEqual([0, 0]);
  });

  it('hands out nothing while the database is down, and goes on with all that it had', async () => {
    const ca = authority(newStore(), { serialNumbers: 'random' });
    const before = await ca.issue(leaf());
    await ca.revoke(before);
    await server.crash();
    await expect(ca.issue(leaf())).rejects.toMatchObject({ code: 'ERR_IO' });
    await server.start();
    await ca.issue(leaf());
    expect((await all(ca.entries())).map(({ status }) => status)).toEqual(['revoked', 'valid']);
  });

  it('moves in and out with every byte, and leaves the place that it left closed', async () => {
    const { folder, directory, ca } = await onDisk();
    const read = (name) => fs.readFileSync(join(folder, name), 'latin1');
    const old = Array.from({ length: 4500 }, (_, n) => line(n, n % 2 ? REVOKED : undefined)).join('');
    fs.writeFileSync(
      join(folder, 'index.txt'),
      `# kept\nS\t400101000000Z\t\t-05\ta.pem\t/CN=caf\xe9\\\t%41\n${old}`,
      'latin1',
    );
    await ca.revoke(await ca.issue(leaf()), { reason: 'certificateHold', holdInstruction: 'holdInstructionReject' });
    await directory.state().swap('account/1', undefined, 'text');
    const names = ['index.txt', 'serial', 'crlnumber', 'index.txt.attr', 'openssl.cnf'];
    const before = names.map(read);

    const moved = await new CaDirectory(folder, { connect }).migrate(
      registry,
      server.url.replace('test@', 'test:s3cret@'),
    );
    expect(read('openssl.cnf')).not.toContain('s3cret');
    await expect(ca.issue(leaf())).rejects.toThrow(/does not exist/);
    expect(() => new CaDirectory(folder).database()).toThrow(/option connect/);
    expect(await moved.state().get('account/1')).toBe('text');
    const inDatabase = moved.database();
    expect(await all(inDatabase.entries({ status: 'revoked' }))).toHaveLength(2251);
    const back = await moved.migrate(registry);
    expect(names.map(read)).toEqual(before);
    await expect(inDatabase.find(1n)).rejects.toThrow(/moved out/);

    const again = await (await back.migrate(registry, server.url)).authority(registry);
    const issued = await again.issue(leaf());
    expect((await again.createCrl()).entries.size).toBe(2251);
    for (const name of ['newcerts', 'state', 'index.txt.migrated']) fs.rmSync(join(folder, name), { recursive: true });
    const elsewhere = await new CaDirectory(folder, { connect }).migrate(registry);
    expect(read('index.txt')).toContain(before[0].replace('# kept\n', ''));
    expect((await elsewhere.database().findCertificate(issued.serialNumber)).der).toEqual(issued.der);
    expect([read('crlnumber'), await elsewhere.state().get('account/1')]).toEqual(['02\n', 'text']);
  });

  it('refuses a change of the state in a folder that the CA has left', async () => {
    const { folder, directory } = await onDisk();
    const running = directory.state();
    await new CaDirectory(folder, { connect }).migrate(registry, server.newDatabase());
    await expect(running.swap('account/1', undefined, 'deactivated')).rejects.toThrow(/moved to PostgreSQL/);
  });

  it('does not replace what a CA left in the database with an older copy of its folder', async () => {
    const [url, { folder, ca }, backup] = [server.newDatabase(), await onDisk(), scratchFolder()];
    const issued = await ca.issue(leaf());
    fs.cpSync(folder, backup, { recursive: true });
    const moved = await new CaDirectory(folder, { connect }).migrate(registry, url);
    await moved.database().revoke(issued);
    await (await moved.authority(registry)).createCrl();
    await moved.migrate(registry);
    const old = new CaDirectory(backup, { connect });
    await expect(old.migrate(registry, url)).rejects.toThrow(/would lose/);
    await old.database().revoke(issued);
    const crl = await (await (await old.migrate(registry, url)).authority(registry)).createCrl();
    expect(crl.extensions.get('crlNumber')).toBe(2n);
  });

  it('finishes a move whose commit was not heard of, and never writes over the index that it set aside', async () => {
    const [url, { folder, ca }] = [server.newDatabase(), await onDisk()];
    await postgresStore(connect(url), { create: true }).countRevoked();
    const issued = await ca.issue(leaf());
    async function deafClient() {
      const client = await connect(url).connect();
      async function query(text, values) {
        const result = await client.query(text, values);
        if (text === 'COMMIT') throw new Error('connection lost');
        return result;
      }
      return { query, on() {}, off() {}, release: () => client.release() };
    }
    const deaf = () => ({ query: (...args) => connect(url).query(...args), connect: deafClient });
    await expect(new CaDirectory(folder, { connect: deaf }).migrate(registry, url)).rejects.toThrow(/connection lost/);
    await expect(ca.issue(leaf())).rejects.toThrow(/run the move again/);
    await expect(all(ca.entries())).rejects.toThrow(/run the move again/);
    const directory = new CaDirectory(folder, { connect });
    fs.writeFileSync(join(folder, 'index.txt'), '');
    await expect(directory.migrate(registry, url)).rejects.toThrow(/index.txt.migrated/);
    fs.rmSync(join(folder, 'index.txt'));
    expect((await (await directory.migrate(registry, url)).database().find(issued.serialNumber)).status).toBe('valid');
  });

  it("does not take another copy's records for those of an interrupted move", async () => {
    const [url, first, second] = [server.newDatabase(), await onDisk(), await onDisk()];
    await new CaDirectory(first.folder, { connect }).migrate(registry, url);
    await second.ca.issue(leaf());
    fs.renameSync(join(second.folder, 'index.txt'), join(second.folder, 'index.txt.migrated'));
    await expect(new CaDirectory(second.folder, { connect }).migrate(registry, url)).rejects.toThrow(/already holds/);
    expect(await all(second.ca.entries())).toHaveLength(1);
  });

  it('stays on files if the database is out of reach, or already has the CA', async () => {
    const url = server.newDatabase();
    const [first, second] = [await onDisk(), await onDisk()];
    await new CaDirectory(first.folder, { connect }).migrate(registry, url);
    const directory = new CaDirectory(second.folder, { connect });
    await expect(directory.migrate(registry, url)).rejects.toThrow(/already holds this CA/);
    await expect(directory.migrate(registry, url.replace('/test', '/none'))).rejects.toThrow(/does not exist/);
    expect((await second.ca.issue(leaf())).subject.get('CN')).toBe('leaf');
  });
});
