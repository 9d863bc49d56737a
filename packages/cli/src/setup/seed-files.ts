import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import { delimiter } from 'node:path';
import type { Registry } from '@cipherbay/core';
import { bigIntToBytes } from '@cipherbay/core/bytes';
import { messageOf } from '@cipherbay/core/internal';
import { attempt } from '@cipherbay/core/node/internal';
import type { Flags, Invocation } from '../framework/command.ts';

/** A device such as /dev/urandom never ends, so only the start of a seed file counts. */
function readSeed(path: string): Uint8Array {
  return attempt(`read ${path}`, () => {
    const fd = openSync(path, 'r');
    try {
      const seed = new Uint8Array(fstatSync(fd).isFile() ? 1 << 20 : 256);
      return seed.subarray(0, readSync(fd, seed));
    } finally {
      closeSync(fd);
    }
  });
}

/** `-rand`: XORs a stream derived from the files onto the system's random bytes, which cannot make those weaker. */
export function mixInSeedFiles(registry: Registry, lists: readonly string[]): void {
  const system = registry.select(registry.catalogue.get('random', 'random'), (engine) => engine.random?.bind(engine));
  const pool = registry.digest('sha512').create();
  for (const path of lists.flatMap((list) => list.split(delimiter))) pool.update(readSeed(path));
  let counter = 0n;

  function random(output: Uint8Array): void {
    system.implementation(output);
    for (let at = 0; at < output.length; at += 64) {
      const mask = pool.clone().update(bigIntToBytes(counter++, 8)).final();
      for (const [i, byte] of mask.subarray(0, output.length - at).entries()) output[at + i]! ^= byte;
    }
  }
  registry.add({ id: 'seeded', name: "The system's generator, mixed with seed files", onRequestOnly: true, random });
  registry.setDefault('seeded', { scope: 'random' });
}

/** A config's `RANDFILE`. As in OpenSSL, it is read now and written at the end, and trouble with it stops nothing. */
export function useSeedFile({ registry, io, given }: Omit<Invocation<Flags>, 'flags'>, path: string | undefined): void {
  if (!path) return;
  try {
    if (existsSync(path) && !given.some(({ name }) => name === 'rand')) mixInSeedFiles(registry, [path]);
    io.output(path, { secret: true }).print(registry.randomBytes(1024));
  } catch (error) {
    io.warn(`warning: RANDFILE is not used: ${messageOf(error)}`);
  }
}
