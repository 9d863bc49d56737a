import { defineCommand } from '../../framework/command.ts';
import { algorithmWords, findCommand, unknownCommand } from '../../framework/find-command.ts';
import { columns, commandHelp } from '../../framework/help.ts';
import { commands } from '../table.ts';

export default defineCommand({
  flags: {},
  operands: { usage: '[command]', max: 1 },
  async run({ operands: [word], registry: { catalogue }, io }) {
    if (word !== undefined) {
      const found = findCommand(word, catalogue);
      if (!found) throw unknownCommand(word, catalogue);
      return io.stdout.print(commandHelp(word, found.row.summary, (await found.row.load()).default));
    }
    const rows = Object.entries(commands).map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}\n`);
    io.stdout.print(`Usage: cipherbay command [flags]\n\nStandard commands\n${rows.join('')}`);
    io.stdout.print(`\nMessage digest commands (forms of dgst)\n${columns(algorithmWords(catalogue, 'digest'))}`);
    io.stdout.print(`\nCipher commands (forms of enc)\n${columns(['base64', ...algorithmWords(catalogue, 'cipher')])}`);
  },
});
