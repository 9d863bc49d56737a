import { join } from 'node:path';
import { type LinkStatistics, parseLinkOptions, readLinkOptionsFile, startTunnel } from '@cipherbay/cipe';
import { wipe } from '@cipherbay/core/bytes';
import { defineCommand } from '../../framework/command.ts';
import { DEFAULT_FOLDER, folderFlag } from './folder.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const describe = (counts: LinkStatistics): string =>
  `statistics: sent ${counts.sentPackets} packets (${counts.sentBytes} bytes), received ${counts.receivedPackets} ` +
  `(${counts.receivedBytes} bytes), rejected ${counts.rejected}, replayed ${counts.replayed}, dropped ${counts.dropped}, sessions ${counts.sessions}`;

export default defineCommand({
  flags: {
    o: {
      value: 'file',
      repeat: true,
      help: 'Read options from this file; with no option at all, from "options" in the folder',
    },
    ...folderFlag,
  },
  operands: { usage: '[name=value...]', mixed: true },
  async run({ flags, operands, registry, io }) {
    const folder = flags.d ?? DEFAULT_FOLDER;
    const files = flags.o.length + operands.length > 0 ? flags.o : [join(folder, 'options')];
    const typed = parseLinkOptions(operands.join('\n'), { source: 'the arguments' });
    // Anyone can read a process's arguments, so they are overwritten at once.
    if (typed.key) process.title = 'cipherbay ciped';
    const options = [...files.map(readLinkOptionsFile), typed].reduce((earlier, later) => ({ ...earlier, ...later }));

    let stop = (): void => {};
    const stopped = new Promise<undefined>((resolve) => (stop = () => resolve(undefined)));
    for (const signal of SIGNALS) process.on(signal, stop);
    try {
      const tunnel = await startTunnel(registry, { ...options, folder, log: (message) => io.warn(message) }).finally(
        () => wipe(options.key),
      );
      io.warn(`${tunnel.options.device} is ready`);
      // pkcipe waits for this.
      if (process.connected) process.send?.('ready', () => {});
      const failure = await Promise.race([tunnel.closed, stopped]);
      await tunnel.close();
      io.warn(describe(tunnel.statistics));
      if (failure) throw failure;
    } finally {
      for (const signal of SIGNALS) process.off(signal, stop);
    }
  },
});
