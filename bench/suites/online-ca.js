import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Agent, request } from 'node:https';
import { once } from 'node:events';
import { AcmeClient } from '@cipherbay/acme';
import { httpSolver } from '@cipherbay/acme/node';
import { generateKey } from '@cipherbay/core/keys';
import { CaDirectory, watchIndex } from '@cipherbay/pki/node';
import { createCertId, createOcspRequest, OcspResponder } from '@cipherbay/pki/ocsp';
import pg from 'pg';
import { freePort, startPebble } from '../../test/support/pebble.js';
import { POSTGRES, startPostgres } from '../../test/support/postgres.js';
import { watch } from '../../test/support/watch.js';
import { registry } from '../engines.js';
import { CLI, hasOpenssl, run, wallTime } from '../programs.js';

const MILLION = 1_000_000;
const hasPostgres = existsSync(POSTGRES.postgresql);
const newKey = () => generateKey(registry, { type: 'ec', curve: 'p-256' });
const keys = await Promise.all(Array.from({ length: 64 }, newKey));
let count = 0;
const application = () => ({ publicKey: keys[++count % keys.length].publicKey, names: [`host-${count}.example.com`] });

function scratch(defer) {
  const folder = mkdtempSync(join(tmpdir(), 'cipherbay-bench-'));
  defer(() => rmSync(folder, { recursive: true }));
  return folder;
}

async function newCa(defer, options) {
  const key = await newKey();
  const directory = await CaDirectory.create(registry, scratch(defer), { subject: '/CN=Root', key, ...options });
  const ca = await directory.authority(registry, { followConfig: true, refuseCompromisedKeys: true });
  return { key, directory, ca };
}

/** With its default settings, so that each commit waits for the disk. */
async function postgres(defer) {
  const server = await startPostgres();
  defer(server.stop);
  return server;
}

/** Row `n` has this serial number, of 158 bits and spread like random ones. */
const [STEP, MODULUS] = [3n ** 99n, 2n ** 158n];
const serialOf = (n) => (BigInt(n) * STEP) % MODULUS;

/** A CA in a database of its own, whose rows are as large as real ones. */
async function filledCa(defer, server, rows, revocation = null) {
  const database = server.newDatabase();
  const pool = new pg.Pool({ connectionString: database, max: 16 });
  defer(() => pool.end());
  const made = await newCa(defer, { database, connect: () => pool });
  await pool.query(
    `INSERT INTO cipherbay_certificates (authority, serial, status, not_after, revocation, compromised, file, subject, key_hash, certificate)
     SELECT 1, n * $1::numeric % $2::numeric, $3, '2040-01-01', $4, false, 'unknown', '/CN=old-' || n, sha256(n::text::bytea), $5
     FROM generate_series(1, $6) AS n`,
    [STEP, MODULUS, revocation ? 'revoked' : 'valid', revocation, Buffer.from(made.directory.chain()[0].der), rows],
  );
  for (const statement of ['VACUUM ANALYZE', 'CHECKPOINT']) await pool.query(statement);
  return { ...made, rows };
}

/** How many times a second `callers` at once get `work` done. */
const rate = (callers, total, work) => async () => {
  let left = total;
  const start = performance.now();
  await Promise.all(
    Array.from({ length: callers }, async (_, caller) => {
      while (left-- > 0) await work(caller);
    }),
  );
  return (1000 * total) / (performance.now() - start);
};
const millisecondsEach =
  (...args) =>
  async () =>
    1000 / (await rate(...args)());

function ocspOf({ key, directory, ca, rows }) {
  const [issuer] = directory.chain();
  const responder = new OcspResponder(registry, { issuers: [issuer], signer: issuer, key, index: ca });
  return async () => {
    const certificate = serialOf(1 + Math.floor(Math.random() * rows));
    const { der } = await createOcspRequest(registry, { ids: [createCertId(registry, { certificate, issuer })] });
    if ((await responder.respond(der)).basic.answers[0].status !== 'good')
      throw new Error('the certificate was not found');
  };
}

const indexOf = (rows) =>
  Array.from(
    { length: rows },
    (_, n) => `V\t400101000000Z\t\t${(0x100000 + n).toString(16).toUpperCase()}\tunknown\t/CN=old-${n}.example.com\n`,
  ).join('');

async function opensslRate(defer) {
  const cwd = (await newCa(defer)).directory.folder;
  writeFileSync(join(cwd, 'index.txt'), indexOf(100_000));
  run(process.execPath, [CLI, 'certtool', 'request', 'leaf'], { cwd });
  return () => 1000 / wallTime('openssl', ['ca', '-config', 'openssl.cnf', '-batch', '-in', 'leaf.csr'], { cwd })();
}

/** Eight accounts order at once, over connections that are kept alive. */
async function ordering(defer, directory, ca, port) {
  const agent = new Agent({ ca, keepAlive: true });
  defer(() => agent.destroy());
  async function transport({ url, headers, body }) {
    const outgoing = request(url, { agent, method: body ? 'POST' : 'GET', headers: Object.fromEntries(headers) });
    const [response] = await once(outgoing.end(body), 'response');
    return { status: response.statusCode, body: response, header: (name) => response.headers[name] };
  }
  const accountKeys = await Promise.all(Array.from({ length: 8 }, newKey));
  const clients = accountKeys.map(
    (accountKey) => new AcmeClient(registry, { directory, accountKey, transport, agreeToTerms: true }),
  );
  const solvers = [httpSolver({ host: '127.0.0.1', port })];
  const order = (at) => clients[at].order({ names: ['127.0.0.1'], key: keys[at], solvers });
  await rate(8, 64, order)();
  return rate(8, 64, order);
}

async function ourOrders(defer, database) {
  const [cwd, port] = [scratch(defer), await freePort()];
  run(process.execPath, [CLI, 'certtool', 'root', ...(database ? ['-database', database] : [])], { cwd });
  const flags = `-accept 127.0.0.1:0 -name 127.0.0.1 -allow 127.0.0.1 -http01_port ${port}`.split(' ');
  const server = watch(process.execPath, [CLI, 'certtool', 'serve', ...flags], { cwd });
  defer(server.stop);
  const [directory] = await server.until(/https:.*directory/);
  return ordering(defer, directory, readFileSync(join(cwd, 'ca/cacert.pem')), port);
}

async function pebbleOrders(defer) {
  const [cwd, httpPort] = [scratch(defer), await freePort()];
  const pebble = await startPebble(cwd, { httpPort }, { env: { PEBBLE_AUTHZREUSE: '0' } });
  defer(pebble.stop);
  return ordering(defer, pebble.directory, readFileSync(join(cwd, 'pebble.crt')), httpPort);
}

export default [
  {
    name: 'PostgreSQL with a million certificates and with a thousand',
    reports: 'ms',
    rounds: 9,
    targets: [
      { of: 'issue, a million', over: 'issue, a thousand', atMost: 1.3 },
      { of: 'OCSP, a million', over: 'OCSP, a thousand', atMost: 1.3 },
    ],
    async contenders({ defer }) {
      if (!hasPostgres) return {};
      const server = await postgres(defer);
      const [small, large] = [await filledCa(defer, server, 1000), await filledCa(defer, server, MILLION)];
      return {
        'issue, a thousand': millisecondsEach(1, 50, () => small.ca.issue(application())),
        'issue, a million': millisecondsEach(1, 50, () => large.ca.issue(application())),
        'OCSP, a thousand': millisecondsEach(1, 200, ocspOf(small)),
        'OCSP, a million': millisecondsEach(1, 200, ocspOf(large)),
      };
    },
  },
  {
    name: 'Issuing into 100,000 certificates',
    reports: 'a second',
    targets: [{ of: '16 callers on PostgreSQL', over: 'openssl ca', atLeast: 100 }],
    async contenders({ defer }) {
      if (!hasPostgres) return {};
      const { ca } = await filledCa(defer, await postgres(defer), 100_000);
      const callers = rate(16, 1000, () => ca.issue(application()));
      await callers();
      return { '16 callers on PostgreSQL': callers, 'openssl ca': hasOpenssl && (await opensslRate(defer)) };
    },
  },
  {
    name: 'Peak memory for a CRL of a million entries, from PostgreSQL',
    reports: 'MB',
    rounds: 1,
    targets: [{ of: 'certtool crl', over: 'the limit', atMost: 1 }],
    async contenders({ defer }) {
      if (!hasPostgres) return {};
      const { folder } = (await filledCa(defer, await postgres(defer), MILLION, '260101000000Z,superseded')).directory;
      const report = join(folder, 'report.cjs');
      writeFileSync(report, "process.on('exit', () => console.log(process.resourceUsage().maxRSS));");
      const args = ['--require', report, CLI, 'certtool', 'crl', '-ca', folder];
      return {
        'certtool crl': () => Number(execFileSync(process.execPath, args, { stdio: 'pipe' })) * 1.024e-3,
        'the limit': () => 300,
      };
    },
  },
  {
    name: 'One issuance on files',
    reports: 'ms',
    rounds: 3,
    targets: [{ of: '3,000 at once', over: 'alone', atMost: 1 }],
    async contenders({ defer }) {
      const [{ ca: quiet }, { ca: busy }] = [await newCa(defer), await newCa(defer)];
      return {
        alone: millisecondsEach(1, 50, () => quiet.issue(application())),
        '3,000 at once': millisecondsEach(3000, 3000, () => busy.issue(application())),
      };
    },
  },
  {
    name: 'An OCSP look-up after a change to an index of a million',
    reports: 'ms',
    targets: [{ of: 'after a change', over: 'first reading' }],
    contenders({ defer }) {
      const [path, text] = [join(scratch(defer), 'index.txt'), indexOf(MILLION)];
      writeFileSync(path, text);
      const index = watchIndex(path);
      return {
        'first reading': millisecondsEach(1, 1, () => watchIndex(path).find(1n)),
        'after a change'() {
          writeFileSync(path, text.replace('old-500000.', `new-${count++}.`));
          return millisecondsEach(1, 1, () => index.find(1n))();
        },
      };
    },
  },
  {
    name: 'Whole ACME orders, by eight clients',
    reports: 'a second',
    targets: [
      { of: 'on PostgreSQL', over: 'pebble, in memory' },
      { of: 'on files', over: 'pebble, in memory' },
    ],
    contenders: async ({ defer }) => ({
      'on PostgreSQL': hasPostgres && (await ourOrders(defer, (await postgres(defer)).url)),
      'on files': await ourOrders(defer),
      'pebble, in memory': hasOpenssl && existsSync('/usr/bin/pebble') && (await pebbleOrders(defer)),
    }),
  },
];
