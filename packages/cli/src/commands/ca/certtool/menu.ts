import * as prompts from '@clack/prompts';
import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import type { Services } from '../../../framework/command.ts';
import { printable } from '../../../io/printable.ts';
import { answered, questions } from './questions.ts';
import { DEFAULT_CA } from './task.ts';
import { type TaskName, tasks } from './tasks.ts';

/** Goes on only if the user says so. */
async function consent(message: string): Promise<true> {
  if (answered(await prompts.confirm({ message: printable(message), initialValue: false }))) return true;
  throw new CipherbayError('ERR_ABORTED', 'cancelled');
}

/** Returns the folder of the CA to offer next. */
async function perform({ registry, io }: Services, name: TaskName, ca: string): Promise<string> {
  try {
    const answers = await questions[name]!(ca);
    await tasks[name].run({
      ...answers,
      registry,
      io,
      say: (line) => prompts.log.success(printable(line)),
      askSecret: async (purpose) => answered(await prompts.password({ message: printable(`Password for ${purpose}`) })),
      mayReplace: (path) => consent(`${path} already exists. Replace it?`),
      mayProceed: () => consent('Sign it?'),
    });
    return (name === 'intermediate' ? answers.choices.out : answers.choices.ca) ?? ca;
  } catch (error) {
    if (error instanceof CipherbayError && error.code === 'ERR_ABORTED') prompts.log.warn('Nothing was changed');
    else prompts.log.error(printable(messageOf(error)));
    return ca;
  } finally {
    io.discardOutputs();
  }
}

export async function runMenu(services: Services, ca = DEFAULT_CA): Promise<void> {
  const items = (Object.keys(questions) as TaskName[]).map((value) => ({
    value,
    label: tasks[value].title,
    hint: `certtool ${value}`,
  }));
  const options = [...items, { value: 'quit', label: 'Quit' }];
  prompts.intro('cipherbay certtool');
  for (;;) {
    const choice = await prompts.select({ message: 'What would you like to do?', options });
    if (typeof choice !== 'string' || choice === 'quit') break;
    ca = await perform(services, choice as TaskName, ca);
  }
  prompts.outro('Done');
}
