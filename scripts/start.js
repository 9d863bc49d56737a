// `npm start` runs the command that it is given, or else the tour.
import { fileURLToPath } from 'node:url';

const program = new URL(
  process.argv.length > 2 ? '../packages/cli/bin/cipherbay.js' : '../examples/tour.js',
  import.meta.url,
);
process.argv[1] = fileURLToPath(program);
await import(program);
