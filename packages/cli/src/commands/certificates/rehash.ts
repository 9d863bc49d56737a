import { delimiter } from 'node:path';
import { messageOf } from '@cipherbay/core/internal';
import { rehash } from '@cipherbay/pki/node';
import { defineCommand } from '../../framework/command.ts';

export default defineCommand({
  flags: {
    old: { help: 'Use the hash of OpenSSL before 1.0.0' },
    compat: { help: 'Use both hashes' },
    n: { help: 'Keep the links of other hashes' },
    v: { help: 'Print each link that is made or removed' },
  },
  operands: { usage: '[dir...]' },
  run({ flags, operands, registry, io }) {
    const folders = operands.length > 0 ? operands : (io.env.SSL_CERT_DIR ?? '/etc/ssl/certs').split(delimiter);
    const say = (...words: string[]): void => {
      if (flags.v) io.stdout.print(`${io.stdout.showName(words.join(' '))}\n`);
    };
    let status = 0;
    for (const folder of folders) {
      say('Doing', folder);
      try {
        const report = rehash(registry, folder, {
          hashes: flags.compat ? 'both' : flags.old ? 'old' : 'new',
          keep: flags.n,
        });
        for (const { file, why } of report.skipped) io.warn(`warning: skipping ${file}: ${why}`);
        for (const { link, file } of report.linked) say('link', file, '->', link);
        for (const link of report.removed) say('unlink', link);
      } catch (error) {
        io.warn(messageOf(error));
        status = 1;
      }
    }
    return status;
  },
});
