import { isatty } from 'node:tty';
import { suggest } from '@cipherbay/core/internal';
import { defineCommand, type Invocation, usageError } from '../../../framework/command.ts';
import { orPrompt } from '../../../io/keys.ts';
import { printable } from '../../../io/printable.ts';
import { certtoolFlags, type Task } from './task.ts';
import { type TaskName, tasks } from './tasks.ts';

type Call = Invocation<typeof certtoolFlags>;

function checkFlags({ given }: Call, what: string, allowed: readonly string[]): void {
  const stray = given.find(({ name }) => Object.hasOwn(certtoolFlags, name) && !allowed.includes(name));
  if (stray) throw usageError(`${what} does not take -${stray.name}`);
}

async function runTask(call: Call, word: string, operands: readonly string[]): Promise<number | void> {
  const names = Object.keys(tasks);
  if (!names.includes(word))
    throw usageError(`unknown task "${word}"${suggest(word, names) || `; the tasks are ${names.join(', ')}`}`);
  const task: Task = tasks[word as TaskName];
  const [min, max] = task.operands;
  if (operands.length < min || operands.length > max) throw usageError(`usage: certtool ${word} ${task.usage}`.trim());
  checkFlags(call, word, task.flags);
  const { registry, io, flags } = call;
  return task.run({
    registry,
    io,
    operands,
    choices: flags,
    say: (line) => io.stderr.print(`${printable(line)}\n`),
    askSecret: orPrompt(io, undefined),
    mayReplace: async () => flags.force,
    mayProceed: async () => true,
  });
}

const taskList = Object.entries(tasks).map(([name, { usage, title }]) => `  ${`${name} ${usage}`.padEnd(24)}${title}`);

export default defineCommand({
  flags: certtoolFlags,
  operands: { usage: '[task [argument...]]', mixed: true },
  notes: `Tasks (with none, a menu on a terminal):\n${taskList.join('\n')}`,
  async run(call) {
    const [word, ...operands] = call.operands;
    if (word !== undefined) return runTask(call, word, operands);
    if (!isatty(0) || !isatty(1))
      throw usageError(`the menu needs a terminal; name a task: ${Object.keys(tasks).join(', ')}`);
    checkFlags(call, 'the menu', ['ca']);
    return (await import('./menu.ts')).runMenu(call, call.flags.ca);
  },
});
