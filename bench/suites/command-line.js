import { appendFileSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { random } from '../messages.js';
import { CLI, hasOpenssl, run, wallTime } from '../programs.js';

const KEYING = ['-K', '42'.repeat(32), '-iv', '24'.repeat(16)];
const REPORT_MEMORY = 'data:text/javascript,process.on("exit", () => console.error(process.resourceUsage().maxRSS))';

const folder = mkdtempSync(join(tmpdir(), 'cipherbay-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
process.on('SIGINT', () => process.exit(130));

const small = join(folder, 'small');
writeFileSync(small, random(1000));

let large;
function largeFile() {
  if (large) return large;
  large = join(folder, 'large');
  const part = random(10_000_000);
  for (let i = 0; i < 100; i++) appendFileSync(large, part);
  return large;
}

const cipherbay = (...args) => wallTime(process.execPath, [CLI, ...args]);

const startUp = {
  name: 'dgst on a small file, from cold',
  reports: 'ms',
  rounds: 11,
  targets: ['cipherbay', '-engine wasm', '-engine js'].map((of) => ({ of, over: 'node -e 0' })),
  contenders: () => ({
    cipherbay: cipherbay('dgst', small),
    '-engine wasm': cipherbay('dgst', '-engine', 'wasm', small),
    '-engine js': cipherbay('dgst', '-engine', 'js', small),
    'node -e 0': wallTime(process.execPath, ['-e', '0']),
  }),
};

function identity() {
  const file = join(folder, 'identity.pem');
  const request = ['req', '-x509', '-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-noenc', '-subj', '/CN=a'];
  if (!existsSync(file)) run(process.execPath, [CLI, ...request, '-keyout', file, '-out', file]);
  return file;
}

const CMS = ['cms', '-binary', '-stream', '-outform', 'DER'];
const CMS_TASKS = {
  'cms -sign': (file) => [...CMS, '-sign', '-nodetach', '-in', file, '-signer', identity()],
  'cms -encrypt': (file) => [...CMS, '-encrypt', '-aes-256-gcm', '-in', file, identity()],
};

const TASKS = {
  'dgst -sha256': (file) => ['dgst', '-sha256', file],
  'enc -aes-256-cbc': (file) => ['enc', '-aes-256-cbc', ...KEYING, '-in', file],
  'enc -aes-256-ctr': (file) => ['enc', '-aes-256-ctr', ...KEYING, '-in', file],
};

const throughput = (task) => ({
  name: `${task} on 1 GB`,
  reports: 'ms',
  rounds: 3,
  targets: [{ of: 'cipherbay', over: 'openssl', atMost: 1.25 }],
  contenders() {
    const args = TASKS[task](largeFile());
    return { cipherbay: cipherbay(...args), openssl: hasOpenssl && wallTime('openssl', args) };
  },
});

const memory = (task) => ({
  name: `${task}, peak memory`,
  reports: 'MB',
  rounds: 1,
  targets: [{ of: 'on 1 GB', over: 'on 1 kB' }],
  contenders() {
    const peak = (file) => () =>
      Number(run(process.execPath, ['--import', REPORT_MEMORY, CLI, ...(TASKS[task] ?? CMS_TASKS[task])(file)])) *
      1.024e-3;
    return { 'on 1 GB': peak(largeFile()), 'on 1 kB': peak(small) };
  },
});

export default [
  startUp,
  ...Object.keys(TASKS).map(throughput),
  ...['dgst -sha256', 'enc -aes-256-ctr', ...Object.keys(CMS_TASKS)].map(memory),
];
