// The one module that names concrete engines.
import type { Engine } from '@cipherbay/core';
import { provideEngine } from '@cipherbay/core/container';
import { lazyEngine } from '@cipherbay/core/engine/base';
import type * as libcrypto from '@cipherbay/engine-hw/libcrypto';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import type * as js from '@cipherbay/engine-js';
import type * as wasm from '@cipherbay/engine-wasm';
import type { Container } from './container.ts';
import { Io } from './io/io.ts';

/** Reads an entry of the bundle. Symmetric work is synchronous, so it cannot wait for `import()`. */
const bundled = (file: string): unknown => require(file);

async function confirmLastTry(io: Io, token: string): Promise<boolean> {
  const { confirm } = await import('./io/prompt.ts');
  return confirm(io, `One more wrong PIN locks token "${token}". Type yes to try this one:`);
}

const keyService = (id: string, load: () => Promise<Engine>): Engine =>
  lazyEngine({ id, scheme: id, onRequestOnly: true }, load);

/** What runs long enough to repay the loading of koffi. */
const PREFERS_LIBCRYPTO = new Set(['register', 's_client', 's_server', 's_time', 'ciped']);

const libcryptoEngine = (onRequestOnly: boolean): Engine =>
  lazyEngine({ id: 'libcrypto', synchronous: true, onRequestOnly }, () =>
    (bundled('./engine-libcrypto.cjs') as typeof libcrypto).libcryptoEngine(),
  );

/** In order of preference. */
const BUILT_IN: Record<string, (io: Io, command: string) => Engine> = {
  libcrypto: (_io, command) => libcryptoEngine(!PREFERS_LIBCRYPTO.has(command)),
  native: () => nativeEngine(),
  wasm: () =>
    lazyEngine({ id: 'wasm', synchronous: true }, () => (bundled('./engine-wasm.cjs') as typeof wasm).wasmEngine()),
  js: () => lazyEngine({ id: 'js', synchronous: true }, () => (bundled('./engine-js.cjs') as typeof js).jsEngine()),
  pkcs11: (io) =>
    lazyEngine({ id: 'pkcs11', scheme: 'pkcs11', onRequestOnly: true }, async () =>
      (await import('@cipherbay/engine-hw/pkcs11')).pkcs11Engine({
        confirmLastTry: (token) => confirmLastTry(io, token),
      }),
    ),
  webcrypto: () =>
    lazyEngine({ id: 'webcrypto', onRequestOnly: true }, async () =>
      (await import('@cipherbay/engine-hw/webcrypto')).webcryptoEngine(),
    ),
  vault: () => keyService('vault', async () => (await import('@cipherbay/engine-remote/vault')).vaultEngine()),
  awskms: () => keyService('awskms', async () => (await import('@cipherbay/engine-remote/awskms')).awsKmsEngine()),
  'ssh-agent': () =>
    keyService('ssh-agent', async () => (await import('@cipherbay/engine-remote/ssh-agent')).sshAgentEngine()),
};

export function provideBuiltInEngines(container: Container, commandName: symbol): void {
  for (const [id, make] of Object.entries(BUILT_IN)) {
    provideEngine(container, id, { useFactory: (command) => make(command.resolve(Io), command.resolve(commandName)) });
  }
}
