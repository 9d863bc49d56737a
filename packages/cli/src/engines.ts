// The one module that names concrete engines.
import type { Engine } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import type * as js from '@cipherbay/engine-js';
import type * as wasm from '@cipherbay/engine-wasm';
import { deferredEngine, fallbackEngine } from './framework/deferred-engine.ts';
import type { Io } from './io/io.ts';

/** Reads an entry of the bundle. Symmetric work is synchronous, so it cannot wait for `import()`. */
const bundled = (file: string): unknown => require(file);

/** The built-in engines, in order of preference. */
export function builtInEngines(io: Io): Engine[] {
  const confirmLastTry = async (token: string): Promise<boolean> =>
    (await import('./io/prompt.ts')).confirm(
      io,
      `One more wrong PIN locks token "${token}". Type yes to try this one:`,
    );
  return [
    nativeEngine(),
    fallbackEngine('wasm', () => (bundled('./engine-wasm.cjs') as typeof wasm).wasmEngine()),
    fallbackEngine('js', () => (bundled('./engine-js.cjs') as typeof js).jsEngine()),
    deferredEngine({ id: 'pkcs11', scheme: 'pkcs11' }, async () =>
      (await import('@cipherbay/engine-hw/pkcs11')).pkcs11Engine({ confirmLastTry }),
    ),
    deferredEngine({ id: 'webcrypto' }, async () => (await import('@cipherbay/engine-hw/webcrypto')).webcryptoEngine()),
  ];
}
