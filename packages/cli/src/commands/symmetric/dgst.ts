import { digestFilter, nullSink, pump, readThrough } from '@cipherbay/core/bio';
import { toHex } from '@cipherbay/core/bytes';
import { defineCommand } from '../../framework/command.ts';
import { outFlag } from '../../framework/common-flags.ts';

export default defineCommand({
  flags: { digest: { any: 'digest', help: 'The digest, such as -sha512; -sha256 by default' }, ...outFlag },
  operands: { usage: '[file...]' },
  async run({ flags, operands, registry, io }) {
    const digest = registry.digest(flags.digest ?? 'sha256');
    for (const path of operands.length > 0 ? operands : [undefined]) {
      const context = digest.create();
      await pump(readThrough(io.source(path, { reuseChunks: true }), [digestFilter(context)]), nullSink());
      io.output(flags.out).print(`${digest.info.displayName}(${path ?? 'stdin'})= ${toHex(context.final())}\n`);
    }
  },
});
