import { defineCommand } from '../../framework/command.ts';
import { commonFlags, jsonFlag } from '../../framework/common-flags.ts';
import { differences } from '../../framework/compatibility.ts';
import { algorithmWords, findCommand, unknownCommand } from '../../framework/find-command.ts';
import { columns, commandHelp, describeCommand, describeFlags } from '../../framework/help.ts';

export default defineCommand({
  describesProgram: true,
  flags: jsonFlag,
  operands: { usage: '[command]', max: 1 },
  async run({ flags, operands: [word], registry: { catalogue }, io, commands }) {
    const output = io[io.defaults.helpStream];
    if (word !== undefined) {
      const found = findCommand(commands, word, catalogue);
      if (!found) throw unknownCommand(commands, word, catalogue);
      const command = (await found.row.load()).default;
      if (flags.json) return io.stdout.printJson(describeCommand(found.name, found.row.summary, command));
      return output.print(commandHelp(word, found.row.summary, command));
    }
    if (flags.json) {
      const described = Object.entries(commands).map(async ([name, row]) =>
        describeCommand(name, row.summary, (await row.load()).default),
      );
      return io.stdout.printJson({
        commonFlags: describeFlags(commonFlags),
        commands: await Promise.all(described),
        asOpenssl: Object.values(differences).map(({ manual }) => manual),
      });
    }
    const rows = Object.entries(commands).map(([name, { summary }]) => `  ${name.padEnd(12)}${summary}\n`);
    output.print(`Usage: cipherbay command [flags]\n\nStandard commands\n${rows.join('')}`);
    output.print(`\nMessage digest commands (forms of dgst)\n${columns(algorithmWords(catalogue, 'digest'))}`);
    output.print(`\nCipher commands (forms of enc)\n${columns(['base64', ...algorithmWords(catalogue, 'cipher')])}`);
  },
});
