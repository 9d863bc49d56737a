import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives the run a temporary folder of its own, so that fixtures which several test files share need no clean-up. */
export default function setUp() {
  const folder = mkdtempSync(join(tmpdir(), 'cipherbay-'));
  process.env.TMPDIR = folder;
  // Node parses this file at every start, which the tests would pay for in each of their thousand processes.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => rmSync(folder, { recursive: true, force: true });
}
