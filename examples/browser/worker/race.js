import { generateKey } from '@cipherbay/core/keys';
import { registry } from './registry.js';

const ROUNDS = 5;
const SLICE_MS = 20;
const data = new Uint8Array(64 * 1024);
const message = data.subarray(0, 32);

const bulk = (task, algorithm, prepare) => ({ task, algorithm, unit: ' MB/s', scale: data.length / 1e6, prepare });

const sealing = (task, algorithm) =>
  bulk(task, algorithm, (choice) => {
    const key = registry.aead(algorithm, choice).withKey(registry.randomBytes(32));
    // A nonce may repeat only because the key and the output are thrown away.
    return () => key.seal(data.subarray(0, 12), data);
  });

const signing = (task, algorithm, spec, params) => ({
  task,
  algorithm,
  unit: '/s',
  scale: 1,
  async prepare(choice) {
    const key = await generateKey(registry, spec);
    return () => key.sign(params, message, choice);
  },
});

const HEATS = [
  bulk('SHA-256', 'sha256', (choice) => () => registry.digest('sha256', choice).hash(data)),
  sealing('AES-256-GCM', 'aes-256-gcm'),
  sealing('ChaCha20-Poly1305', 'chacha20-poly1305'),
  signing('ECDSA P-256 signatures', 'p-256', { type: 'ec', curve: 'p-256' }, { scheme: 'ecdsa', digest: 'sha256' }),
  signing('Ed25519 signatures', 'ed25519', { type: 'ed25519' }, { scheme: 'eddsa' }),
];

async function callsPerSecond(call) {
  const start = performance.now();
  let calls = 0;
  for (; calls === 0 || performance.now() - start < SLICE_MS; calls++) await call();
  return (1000 * calls) / (performance.now() - start);
}

/** Engines take short turns, so that other load touches all alike. The best turn counts, which leaves out warming up. */
async function runHeat({ task, algorithm, unit, scale, prepare }) {
  const entrants = registry.engines.filter(({ id, available }) => available && registry.has(algorithm, { engine: id }));
  const calls = await Promise.all(entrants.map(({ id }) => prepare({ engine: id })));
  const rates = entrants.map(({ id }) => ({ engine: id, rate: 0 }));
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, entry] of rates.entries())
      entry.rate = Math.max(entry.rate, scale * (await callsPerSecond(calls[i])));
  }
  return { task, unit, rates };
}

export default async function race(_input, report) {
  for (const heat of HEATS) report(await runHeat(heat));
  return { absent: registry.engines.filter(({ available }) => !available).map(({ id }) => id) };
}
