// Runs one suite, and sends each row's figures to the parent process.
import { measure, median } from './measure.js';

const { suite, words, ...options } = JSON.parse(process.argv[2]);
const { default: rows } = await import(`../suites/${suite}.js`);
const isWanted = ({ name }) => words.every((word) => name.toLowerCase().includes(word.toLowerCase()));

for (const row of rows.filter(isWanted)) {
  const cleanUps = [];
  try {
    const offered = await row.contenders({ defer: (cleanUp) => cleanUps.unshift(cleanUp), quick: options.quick });
    const contenders = Object.entries(offered).filter(([, run]) => run);
    const { name, bytes, reports, targets = [] } = row;
    const samples = await measure(row, contenders, options);
    const figures = Object.fromEntries(Object.entries(samples).map(([contender, all]) => [contender, median(all)]));
    await new Promise((sent) => process.send({ name, bytes, reports, targets, figures, samples }, sent));
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
process.exit();
