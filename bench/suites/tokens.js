import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';

const SOFTHSM = '/usr/lib/softhsm/libsofthsm2.so';
const IN_FLIGHT = 16;
const PARAMS = { scheme: 'rsa-pkcs1', digest: 'sha256' };
const MESSAGE = new Uint8Array(128);

/** An RSA-2048 key on a new SoftHSM token. */
async function tokenKey(defer) {
  const folder = mkdtempSync(join(tmpdir(), 'cipherbay-'));
  process.env.SOFTHSM2_CONF = join(folder, 'softhsm2.conf');
  writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${folder}\nlog.level = ERROR\n`);
  execFileSync('softhsm2-util', ['--init-token', '--free', '--label', 'bench', '--pin', '1234', '--so-pin', '4321']);
  const registry = createRegistry([nativeEngine(), pkcs11Engine({ modulePath: SOFTHSM })]);
  defer(() => {
    registry.close();
    rmSync(folder, { recursive: true });
  });
  return generateKey(registry, { type: 'rsa', bits: 2048 }, { uri: 'pkcs11:token=bench;object=rsa', pin: '1234' });
}

/** Makes `total` signatures, of which `inFlight` are under way at any time. */
function sign(key, total, inFlight) {
  let left = total;
  const worker = async () => {
    while (left-- > 0) await key.sign(PARAMS, MESSAGE);
  };
  return Promise.all(Array.from({ length: inFlight }, worker));
}

async function signaturesPerSecond(key, total, inFlight) {
  const start = performance.now();
  await sign(key, total, inFlight);
  return (1000 * total) / (performance.now() - start);
}

/** The most by which a timer of one millisecond came late during `work`. */
async function longestStall(work) {
  let [last, longest] = [performance.now(), 0];
  const tick = () => {
    const now = performance.now();
    [last, longest] = [now, Math.max(longest, now - last - 1)];
  };
  const timer = setInterval(tick, 1);
  await work();
  tick();
  clearInterval(timer);
  return longest;
}

const rows = [
  {
    name: 'RSA-2048 signatures on SoftHSM',
    reports: 'signatures/s',
    rounds: 5,
    targets: [{ of: '16 in flight', over: 'one at a time', atLeast: 1.5 }],
    async contenders({ defer }) {
      const key = await tokenKey(defer);
      return {
        '16 in flight': () => signaturesPerSecond(key, 256, IN_FLIGHT),
        'one at a time': () => signaturesPerSecond(key, 128, 1),
      };
    },
  },
  {
    name: 'Longest event-loop stall, with 16 signatures in flight on SoftHSM',
    reports: 'ms',
    rounds: 5,
    targets: [{ of: 'pkcs11', over: 'allowed', atMost: 1 }],
    async contenders({ defer }) {
      const key = await tokenKey(defer);
      return { pkcs11: () => longestStall(() => sign(key, 256, IN_FLIGHT)), allowed: () => 10 };
    },
  },
];

if (!existsSync(SOFTHSM)) console.warn('skipped tokens: needs the system package softhsm2');
export default existsSync(SOFTHSM) ? rows : [];
