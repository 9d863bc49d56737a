// The one module that names concrete engines.
import type { Engine } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
import { webcryptoEngine } from '@cipherbay/engine-hw/webcrypto';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import type { Io } from './io/io.ts';

/** The built-in engines, in order of preference. */
export function builtInEngines(io: Io): Engine[] {
  const confirmLastTry = async (token: string): Promise<boolean> =>
    (await import('./io/prompt.ts')).confirm(
      io,
      `One more wrong PIN locks token "${token}". Type yes to try this one:`,
    );
  const onRequest = [pkcs11Engine({ confirmLastTry }), { ...webcryptoEngine(), onRequestOnly: true }];
  return [nativeEngine(), wasmEngine(), jsEngine(), ...onRequest];
}
