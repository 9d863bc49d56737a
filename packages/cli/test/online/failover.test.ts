import { once } from 'node:events';
import { request } from 'node:https';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { AcmeClient } from '@cipherbay/acme';
import { httpSolver } from '@cipherbay/acme/node';
import { readAll } from '@cipherbay/core/bio';
import { readCrl } from '@cipherbay/pki';
import { CaDirectory } from '@cipherbay/pki/node';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../../../test/support/pebble.js';
import { POSTGRES, startPostgres } from '../../../../test/support/postgres.js';
import { describeWith } from '../../../../test/support/system.ts';
import { newKey, registry } from '../../../acme/test/support.ts';
import { workplace } from './support.ts';

const KILLS = Number(process.env.KILLS ?? 6);
const ORDERS_PER_KILL = 3;

function seeded(seed) {
  return (below) => ((seed = (Math.imul(seed, 1_103_515_245) + 12_345) >>> 0) % 1009) % below;
}

describeWith(POSTGRES, 'three servers on one database', () => {
  it('lose nothing and repeat nothing while they and the database are killed', { timeout: 600_000 }, async () => {
    const random = seeded(Number(process.env.SEED ?? 1));
    const database = await startPostgres({ settings: { fsync: 'off' } });
    onTestFinished(database.stop);
    const { cwd, certtool, serve, read } = workplace();
    await certtool(`root -database ${database.url}`);
    const port = await freePort();
    const start = () => serve(`-url https://ca.test -allow 127.0.0.1 -http01_port ${port}`);
    const servers = await Promise.all([start(), start(), start()]);
    const ca = read('ca/cacert.pem');

    /** A load balancer with no memory. */
    async function transport({ url, headers, body, signal }) {
      const target = { host: '127.0.0.1', port: servers[random(3)].port, servername: 'localhost', path: url.pathname };
      const outgoing = request({
        ...target,
        ca,
        method: body ? 'POST' : 'GET',
        headers: Object.fromEntries(headers),
        signal,
        agent: false,
      });
      const [response] = await once(outgoing.on('error', () => {}).end(body), 'response');
      return { status: response.statusCode, body: response, header: (name) => response.headers[name] };
    }

    const [issued, revoked, crls, faults] = [[], [], [], []];
    async function fetchCrl() {
      const known = [...revoked];
      const { status, body } = await transport({ url: new URL('https://ca.test/crl'), headers: [] });
      const bytes = await readAll(body);
      if (status === 200) crls.push({ crl: readCrl(bytes), known });
    }
    const stop = new AbortController();
    const solvers = [httpSolver({ host: '127.0.0.1', port })];
    async function keepOrdering() {
      const client = new AcmeClient(registry, {
        directory: 'https://ca.test/acme/directory',
        accountKey: await newKey(),
        transport,
      });
      while (!stop.signal.aborted) {
        try {
          const [certificate] = await client.order({
            names: ['127.0.0.1'],
            key: await newKey(),
            solvers,
            signal: stop.signal,
          });
          if (issued.push(certificate) % 2) await client.revoke(certificate).then(() => revoked.push(certificate));
        } catch (error) {
          // A request may run out of retries, and a retry may find that the first try counted.
          if (
            !['ERR_IO', 'ERR_ABORTED'].includes(error.code) &&
            !['serverInternal', 'alreadyRevoked'].includes(error.type)
          )
            faults.push(error);
        }
      }
    }
    async function keepFetching() {
      while (!stop.signal.aborted) await Promise.allSettled([fetchCrl(), sleep(100)]);
    }
    const load = Promise.all([keepFetching(), ...[1, 2, 3, 4].map(keepOrdering)]);
    onTestFinished(() => stop.abort());

    for (let kill = 0; kill <= KILLS; kill++) {
      for (const target = issued.length + ORDERS_PER_KILL; issued.length < target && faults.length === 0;)
        await sleep(10);
      if (kill === KILLS >> 1) await database.crash().then(database.start);
      if (kill === KILLS) break;
      const victim = random(3);
      await sleep(random(50));
      servers[victim].child.kill('SIGKILL');
      servers[victim] = await start();
    }
    stop.abort();
    await load;
    await fetchCrl();

    expect(faults).toEqual([]);
    expect(servers.map(({ child }) => child.exitCode)).toEqual([null, null, null]);
    expect(new Set(issued.map(({ serialNumber }) => serialNumber)).size).toBe(issued.length);
    const pool = new pg.Pool({ connectionString: database.url });
    const records = new CaDirectory(join(cwd, 'ca'), { connect: () => pool }).database();
    for (const { serialNumber, der } of issued) expect((await records.findCertificate(serialNumber)).der).toEqual(der);
    await pool.end();
    const numbers = crls.map(({ crl }) => Number(crl.extensions.get('crlNumber')));
    expect(numbers).toEqual(numbers.toSorted((a, b) => a - b));
    expect(new Set(numbers).size).toBeGreaterThan(2);
    for (const [at, { crl }] of crls.entries()) {
      const { crl: earlier } = crls[Math.max(at - 1, 0)];
      expect(crl.equals(earlier)).toBe(numbers[at] === numbers[Math.max(at - 1, 0)]);
      for (const { serialNumber } of earlier.entries) expect(crl.entries.find(serialNumber)).toBeDefined();
    }
    expect(crls.at(-1).known).toEqual(revoked);
    for (const { serialNumber } of revoked) expect(crls.at(-1).crl.entries.find(serialNumber)).toBeDefined();
  });
});
