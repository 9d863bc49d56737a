// Times an operation on a fixed secret and on random ones, in random order, and compares the two with Welch's t-test.
import { randomFillSync } from 'node:crypto';

const WARM_UP_SECONDS = 0.3;
const BATCH = 256;
const FEWEST_SAMPLES = 1024;
/** Interruptions only ever add time, so the test is repeated on the quickest shares of the samples. */
const SHARES = [0.25, 0.5, 0.75, 0.9, 0.99];

function summary(times) {
  const mean = times.reduce((sum, time) => sum + time, 0) / times.length;
  const variance = times.reduce((sum, time) => sum + (time - mean) ** 2, 0) / (times.length - 1);
  return { mean, squaredError: variance / times.length };
}

function largestT(classes) {
  const all = Float64Array.from(classes.flat()).toSorted();
  const statistics = SHARES.map((share) => {
    const cut = all[Math.floor(share * all.length)];
    // Clipping, unlike dropping, still works when one class lies wholly above the cut.
    const [a, b] = classes.map((times) => summary(times.map((time) => Math.min(time, cut))));
    return Math.abs(a.mean - b.mean) / Math.sqrt(a.squaredError + b.squaredError) || 0;
  });
  return Math.max(...statistics);
}

/** All inputs are made before any is timed, by the same code, so that the classes differ in nothing but their bytes. */
async function timeBatch({ secretLength, fixed, prepare = (secret) => secret, run }, classes) {
  const kinds = randomFillSync(new Uint8Array(BATCH)).map((byte) => byte & 1);
  const secrets = randomFillSync(new Uint8Array(BATCH * secretLength));
  const inputs = [];
  for (const [i, kind] of kinds.entries()) {
    const secret = secrets.subarray(i * secretLength, (i + 1) * secretLength);
    for (let at = 0; at < secretLength; at++) secret[at] = (secret[at] & -kind) | ((fixed?.[at] ?? 0) & (kind - 1));
    inputs.push(await prepare(secret));
  }
  const times = new Float64Array(BATCH);
  for (let i = 0; i < BATCH; i++) {
    const start = process.hrtime.bigint();
    const result = run(inputs[i]);
    if (result instanceof Promise) await result;
    times[i] = Number(process.hrtime.bigint() - start);
  }
  times.forEach((time, i) => classes[kinds[i]].push(time));
}

async function collect(subject, seconds, fewest) {
  const classes = [[], []];
  const end = performance.now() + 1000 * seconds;
  while (performance.now() < end || classes[0].length + classes[1].length < fewest) await timeBatch(subject, classes);
  return classes;
}

/**
 * A subject has a `secretLength`, and `run(input)`, which is timed and may be asynchronous. The input is the secret, or
 * what `prepare(secret)` makes of it beforehand. The fixed secret is `fixed`, or else zeros.
 */
export async function leakage(subject, seconds) {
  await collect(subject, WARM_UP_SECONDS, 1);
  const classes = await collect(subject, seconds, FEWEST_SAMPLES);
  return { t: largestT(classes), samples: classes[0].length + classes[1].length };
}
