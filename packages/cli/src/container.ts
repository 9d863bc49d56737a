// What the program is made of. Each command runs in a child container, and a test replaces any part in one of its own.
import type { RegistryOptions } from '@cipherbay/core';
import { createContainer, REGISTRY_OPTIONS } from '@cipherbay/core/container';
import { provideBuiltInEngines } from './engines.ts';
import { configInUse } from './io/config.ts';
import { type FindConfig, Io, type Streams, type SystemTrust } from './io/io.ts';
import { Output } from './io/output.ts';
import { setUpEngines } from './setup/set-up-engines.ts';

export type Container = ReturnType<typeof createContainer>;

/** The tokens, apart from the classes `Registry` and `Io`. */
export const COMMAND_NAME = Symbol('command name');
export const STREAMS = Symbol('standard streams and environment');
export const CONFIG = Symbol('config');
export const SYSTEM_TRUST = Symbol('system trust');
export const ENGINE_SET_UP = Symbol('-engine');

function tracing(io: Io): RegistryOptions {
  const logged = new Set<string>();
  function trace(algorithm: string, engine: string): void {
    const line = `${algorithm} -> ${engine}\n`;
    if (!logged.has(line)) io.stderr.print(line);
    logged.add(line);
  }
  return io.env.CIPHERBAY_TRACE?.split(',').includes('engine') ? { trace } : {};
}

const ios = new WeakMap<Container, Io>();

function ioOf(command: Container): Io {
  const io =
    ios.get(command) ??
    new Io(
      command.resolve(COMMAND_NAME),
      command.resolve(STREAMS),
      command.resolve(CONFIG),
      command.resolve(SYSTEM_TRUST),
    );
  ios.set(command, io);
  return io;
}

export function programContainer(): Container {
  const container = createContainer();
  provideBuiltInEngines(container, COMMAND_NAME);
  return container
    .register<Streams>(STREAMS, {
      useFactory: () => ({
        stdout: new Output('standard output', 1),
        stderr: new Output('standard error', 2),
        env: process.env,
      }),
    })
    .register<FindConfig>(CONFIG, { useValue: configInUse })
    .register<SystemTrust>(SYSTEM_TRUST, {
      useValue: async (options) => (await import('./io/system-trust.ts')).systemTrust(options),
    })
    .register(Io, { useFactory: ioOf })
    .register(REGISTRY_OPTIONS, { useFactory: (command) => tracing(command.resolve(Io)) })
    .register(ENGINE_SET_UP, { useValue: setUpEngines });
}
