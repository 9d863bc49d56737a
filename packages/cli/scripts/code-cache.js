// Writes V8's code cache for each chunk of the bundle. V8 compiles a function when it is first called, and caches only
// what it has compiled, so the common commands are rehearsed first. Run in an empty folder.
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import chunks from '../bin/chunks.js';

const REHEARSAL = [
  'rand -out data 64',
  'sha256 data',
  'sha256 -engine wasm data',
  'sha256 -engine js data',
  'enc -aes-256-cbc -pbkdf2 -iter 1 -k rehearsal -in data -out sealed',
  'certtool root -ca .',
  'req -new -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -keyout key.pem -subj /CN=a -out request.pem',
  'ca -config openssl.cnf -batch -in request.pem -out leaf.pem',
  'x509 -in leaf.pem -text',
  'verify -CAfile cacert.pem leaf.pem',
];

const scripts = new Map();
for (const name of readdirSync(chunks.DIST).filter((each) => each.endsWith('.cjs'))) {
  const file = join(chunks.DIST, name);
  scripts.set(file, chunks.compile(file));
}

for (const line of REHEARSAL) {
  process.exitCode = undefined;
  process.argv = [process.execPath, 'cipherbay', ...line.split(' ')];
  chunks.loader((file) => scripts.get(file))('./main.cjs');
  // The event loop must have run, or Node would not say a second time that it is idle.
  setImmediate(() => undefined);
  await once(process, 'beforeExit');
  if (process.exitCode !== 0) throw new Error(`cipherbay ${line} failed`);
}

for (const [file, script] of scripts) writeFileSync(`${file}.cache`, script.createCachedData());
