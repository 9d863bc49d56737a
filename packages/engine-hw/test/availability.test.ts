import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';

const ALGORITHMS = ['rsa', 'dsa', 'dh', 'p-256', 'p-521', 'secp256k1', 'ed25519', 'x448', 'scrypt'];

/** The algorithms that `native` claims, and the engine that then makes a key, in a process that `prelude` changes. */
function claimed(prelude) {
  const program = `import crypto from 'node:crypto';
    import { createRegistry } from '@cipherbay/core';
    import { generateKey } from '@cipherbay/core/keys';
    import { nativeEngine } from '@cipherbay/engine-hw/native';
    import { jsEngine } from '@cipherbay/engine-js';
    ${prelude};
    const registry = createRegistry([nativeEngine(), jsEngine()]);
    const key = await generateKey(registry, { type: 'x25519' });
    const names = ${JSON.stringify(ALGORITHMS)}.filter((name) => registry.has(name, { engine: 'native' }));
    console.log(JSON.stringify([names, await key.engineFor({ scheme: 'ecdh' })]));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: import.meta.dirname }),
  );
}

describe('the native engine', () => {
  it('leaves to the next engine what no provider of its OpenSSL has', () => {
    expect(claimed('crypto.randomBytes(1), crypto.setFips(true)')).toEqual([[], 'js']);
  });

  it('keeps, on another runtime, all that passes its trial', () => {
    expect(claimed("process.versions.electron = '1'")).toEqual([ALGORITHMS, 'native']);
  });
});
