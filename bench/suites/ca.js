import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CLI, hasOpenssl, run, wallTime } from '../programs.js';

const ENTRIES = 100_000;
const ISSUE = ['ca', '-config', 'openssl.cnf', '-batch', '-in', '../leaf.csr', '-out', 'leaf.crt'];

const entry = (_, at) =>
  `V\t400101000000Z\t\t${(0x100000 + at).toString(16).toUpperCase()}\tunknown\t/C=AU/O=Example/CN=host-${at}.example.com\n`;

function makeCa(folder, name, entries, unique) {
  const cwd = join(folder, name);
  run(process.execPath, [CLI, 'certtool', 'root', '-ca', cwd]);
  writeFileSync(join(cwd, 'index.txt'), Array.from({ length: entries }, entry).join(''));
  writeFileSync(join(cwd, 'index.txt.attr'), `unique_subject = ${unique}\n`);
  return { cwd };
}

const issuing = (unique) => ({
  name: `ca into an index of 100,000, unique_subject = ${unique}`,
  reports: 'ms',
  rounds: 5,
  targets: [
    { of: 'cipherbay less an empty index', over: 'openssl', atMost: 1 },
    { of: 'cipherbay less node -e 0', over: 'openssl', atMost: 1 },
  ],
  contenders({ defer }) {
    const folder = mkdtempSync(join(tmpdir(), 'cipherbay-bench-'));
    defer(() => rmSync(folder, { recursive: true }));
    run(process.execPath, [CLI, 'certtool', 'request', 'leaf'], { cwd: folder });
    const [ours, theirs] = ['ours', 'theirs'].map((name) => makeCa(folder, name, ENTRIES, unique));
    const empty = makeCa(folder, 'empty', 0, unique);
    let count = 0;
    const args = () => [...ISSUE, '-subj', `/CN=new-${count++}`];
    const cipherbay = (ca) => wallTime(process.execPath, [CLI, ...args()], ca)();
    const node = wallTime(process.execPath, ['-e', '0']);
    return {
      'cipherbay less an empty index': () => cipherbay(ours) - cipherbay(empty),
      'cipherbay less node -e 0': () => cipherbay(ours) - node(),
      openssl: hasOpenssl && (() => wallTime('openssl', args(), theirs)()),
    };
  },
});

export default [issuing('no'), issuing('yes')];
