import { join } from 'node:path';
import {
  type LinkOptions,
  type LinkStatistics,
  parseLinkOptions,
  readLinkOptionsFile,
  startTunnel,
  type Tunnel,
} from '@cipherbay/cipe';
import { wipe } from '@cipherbay/core/bytes';
import { defineCommand, type Flags, type Invocation } from '../../framework/command.ts';
import { DEFAULT_FOLDER, folderFlag, removeFile } from './folder.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const describe = (counts: LinkStatistics): string =>
  `statistics: sent ${counts.sentPackets} packets (${counts.sentBytes} bytes), received ${counts.receivedPackets} ` +
  `(${counts.receivedBytes} bytes), rejected ${counts.rejected}, replayed ${counts.replayed}, dropped ${counts.dropped}, sessions ${counts.sessions}`;

const declared = {
  o: {
    value: 'file',
    repeat: true,
    help: 'Read options from this file; with no option at all, from "options" in the folder',
  },
  erase: { help: 'Delete the files of -o at the end, since they hold the key' },
  pidfile: { value: 'file', help: 'Keep the process id in this file while the device is up' },
  ...folderFlag,
} as const satisfies Flags;

type Ciped = Invocation<typeof declared>;

function optionsOf({ flags, operands }: Ciped, folder: string): LinkOptions {
  const files = flags.o.length + operands.length > 0 ? flags.o : [join(folder, 'options')];
  const typed = parseLinkOptions(operands.join('\n'), { source: 'the arguments' });
  // Anyone can read a process's arguments, so they are overwritten at once.
  if (typed.key) process.title = 'cipherbay ciped';
  return [...files.map(readLinkOptionsFile), typed].reduce((earlier, later) => ({ ...earlier, ...later }));
}

/** Says that the tunnel is up, and closes it once `ended` settles. */
async function attend({ flags: { pidfile }, io }: Ciped, tunnel: Tunnel, ended: Promise<unknown>): Promise<void> {
  try {
    if (pidfile !== undefined) {
      io.output(pidfile).print(`${process.pid}\n`);
      io.commitOutputs();
    }
    io.warn(`${tunnel.options.device} is ready`);
    // pkcipe waits for this.
    if (process.connected) process.send?.('ready', () => {});
    await ended;
  } finally {
    await tunnel.close();
    io.warn(describe(tunnel.statistics));
  }
  if (pidfile !== undefined) removeFile(pidfile);
}

export default defineCommand({
  flags: declared,
  operands: { usage: '[name=value...]', mixed: true },
  async run(ciped) {
    const { flags, registry, io } = ciped;
    const folder = flags.d ?? DEFAULT_FOLDER;
    const options = optionsOf(ciped, folder);
    let stop = (): void => {};
    const stopped = new Promise<void>((resolve) => (stop = () => resolve()));
    for (const signal of SIGNALS) process.on(signal, stop);
    try {
      const tunnel = await startTunnel(registry, { ...options, folder, log: (message) => io.warn(message) }).finally(
        () => wipe(options.key),
      );
      await attend(ciped, tunnel, Promise.race([tunnel.closed, stopped]));
      const failure = await tunnel.closed;
      if (failure) throw failure;
    } finally {
      if (flags.erase) flags.o.forEach(removeFile);
      for (const signal of SIGNALS) process.off(signal, stop);
    }
  },
});
