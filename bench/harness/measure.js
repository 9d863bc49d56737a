// Times contenders in turn, a short slice each, so that a change in the machine's speed touches all of them alike.
import { randomInt } from 'node:crypto';

const PLANS = {
  full: { warmUp: 100, slice: 8, rounds: 21, slowRounds: 5 },
  quick: { warmUp: 50, slice: 3, rounds: 11, slowRounds: 3 },
};
/** Calls that take more milliseconds than this get fewer rounds. */
const SLOW = 100;

function cpuClock() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The order changes in every round, so that nobody always collects the same neighbour's garbage. */
function shuffled(contenders) {
  const left = [...contenders];
  return contenders.map(() => left.splice(randomInt(left.length), 1)[0]);
}

/** Holds the last result, so that the compiler cannot drop the call that made it. */
const kept = { result: undefined };

/**
 * Gives a contender one turn, and fits the length of its next to a slice. The time includes collecting its garbage, or
 * the next contender would pay for that.
 */
async function takeTurn(contender, slice, clock) {
  const { run, isAsync, calls } = contender;
  const start = clock();
  if (isAsync) for (let i = 0; i < calls; i++) kept.result = await run();
  else for (let i = 0; i < calls; i++) kept.result = run();
  globalThis.gc({ type: 'minor' });
  const taken = clock() - start;
  // The quickest turn so far sets the length, so that one interruption does not shorten the next turn.
  contender.quickest = Math.min(contender.quickest, taken / calls);
  contender.calls = Math.min(4 * calls, Math.ceil(slice / contender.quickest));
  return { taken, rate: (1000 * calls) / taken };
}

async function warmUp(name, run, plan, clock) {
  const first = run();
  const isAsync = first instanceof Promise;
  const contender = { name, run, isAsync, result: await first, calls: 1, quickest: Infinity, samples: [] };
  for (let spent = 0; spent < plan.warmUp;) spent += (await takeTurn(contender, plan.slice, clock)).taken;
  return { ...contender, isSlow: contender.quickest > SLOW };
}

function checkAgreement(row, [first, ...others]) {
  const text = ({ result }) => (result instanceof Uint8Array ? Buffer.from(result).toString('hex') : String(result));
  const odd = others.find((other) => text(other) !== text(first));
  if (odd) throw new Error(`${row.name}: ${odd.name} and ${first.name} give different results`);
}

/** Each contender's sample of every round, by name: calls per second, or what it returns if the row `reports` a unit. */
export async function measure(row, entries, { quick, cpu }) {
  const plan = quick ? PLANS.quick : PLANS.full;
  const clock = cpu ? cpuClock : () => performance.now();
  const contenders = [];
  for (const [name, run] of entries) {
    contenders.push(row.reports ? { name, run, isSlow: true, samples: [] } : await warmUp(name, run, plan, clock));
  }
  if (row.agree) checkAgreement(row, contenders);

  const sample = async (contender) =>
    row.reports ? contender.run() : (await takeTurn(contender, plan.slice, clock)).rate;
  const rounds = row.rounds ?? (contenders.some(({ isSlow }) => isSlow) ? plan.slowRounds : plan.rounds);
  for (let round = 0; round < rounds; round++) {
    for (const contender of shuffled(contenders)) contender.samples.push(await sample(contender));
  }
  return Object.fromEntries(contenders.map(({ name, samples }) => [name, samples]));
}
