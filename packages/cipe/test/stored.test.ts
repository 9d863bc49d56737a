// The files in stored/ are in the format of the first release. Every later one must read them, so they never change.

import { createPublicKey } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { formatLinkOptions, readLinkOptionsFile, readPeers } from '@cipherbay/cipe';
import { createRegistry } from '@cipherbay/core';
import { encodeSpki } from '@cipherbay/core/keys/formats';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/system.ts';

/** Git does not keep the permissions that these files need. */
function privateCopy(name) {
  const path = join(scratchFolder(), name);
  mkdirSync(dirname(path), { mode: 0o700 });
  writeFileSync(path, readFileSync(new URL(`stored/${name}`, import.meta.url)), { mode: 0o600 });
  return path;
}

describe('what the first release stored', () => {
  it('gives every option of a link, and is written the same', () => {
    const path = privateCopy('run/west.options');
    const options = readLinkOptionsFile(path);
    expect(options).toEqual({
      device: 'cipe%d',
      protocol: 4,
      ipaddr: '10.9.0.1',
      ptpaddr: '10.9.0.2',
      mask: '255.255.255.0',
      hwaddr: '02:00:00:00:00:01',
      mtu: 1380,
      me: { host: '::', port: 7001 },
      peer: { host: '2001:db8::2', port: 7002 },
      dynip: false,
      key: Uint8Array.from({ length: 32 }, (_, i) => i),
      cipher: 'aes-256-gcm',
      ping: 30,
      maxerr: -1,
    });
    expect(formatLinkOptions(options)).toBe(readFileSync(path, 'utf8'));
  });

  it("gives a peer's key and options", () => {
    const path = privateCopy('pk/west');
    const [{ identity, publicKey, options }] = readPeers(createRegistry([jsEngine()]), dirname(path));
    const expected = createPublicKey(readFileSync(path)).export({ type: 'spki', format: 'der' });
    expect([identity, Buffer.from(encodeSpki(publicKey.data))]).toEqual(['west', expected]);
    expect(options).toEqual({
      ipaddr: '10.9.0.1',
      ptpaddr: '10.9.0.2',
      peer: { host: 'west.example', port: 7001 },
      dynip: true,
    });
  });
});
