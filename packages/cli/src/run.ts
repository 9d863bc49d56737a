import { Registry } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import { commands } from './commands/table.ts';
import { COMMAND_NAME, type Container, ENGINE_SET_UP, programContainer } from './container.ts';
import { Io } from './io/io.ts';
import { usageError } from './framework/command.ts';
import { commonFlags, configFlag } from './framework/common-flags.ts';
import { findCommand, unknownCommand } from './framework/find-command.ts';
import { commandHelp } from './framework/help.ts';
import { checkOperands, flagValues, parseArguments, resolveFlags } from './framework/parse-arguments.ts';
import type { setUpEngines } from './setup/set-up-engines.ts';

async function dispatch(container: Container, word: string, args: readonly string[]): Promise<number> {
  const services = { registry: container.resolve(Registry), io: container.resolve(Io) };
  const { registry, io } = services;
  io.uris.resolveWith(registry, args);
  const { CIPHERBAY_COMPAT: compat } = io.env;
  if (compat && compat !== 'openssl') throw usageError(`CIPHERBAY_COMPAT is "openssl" or empty, not "${compat}"`);
  const found = findCommand(commands, word, registry.catalogue);
  if (!found && word.startsWith('no-')) {
    // How scripts ask whether a command is absent; see openssl(1).
    const isPresent = findCommand(commands, word.slice(3), registry.catalogue) !== undefined;
    io.stdout.print(`${isPresent ? word.slice(3) : word}\n`);
    return isPresent ? 1 : 0;
  }
  if (!found) throw unknownCommand(commands, word, registry.catalogue);
  const command = (await found.row.load()).default;
  const parsed = parseArguments(command, [...found.implied, ...args]);
  const common = flagValues(commonFlags, parsed.flags);
  if (common.help) {
    io[io.defaults.helpStream].print(commandHelp(word, found.row.summary, command));
    return 0;
  }

  const config = command.flags.config === configFlag.config ? flagValues(configFlag, parsed.flags).config : undefined;
  const engines = await container.resolve<typeof setUpEngines>(ENGINE_SET_UP)(services, common, {
    config,
    args: command.describesProgram ? undefined : args,
  });
  const given = resolveFlags(command, parsed, registry.catalogue);
  const { operands } = parsed;
  checkOperands(command, operands);
  const status =
    (await command.run({ ...services, flags: flagValues(command.flags, given), given, operands, engines, commands })) ??
    0;
  if (common.writerand) io.output(common.writerand, { secret: true }).print(registry.randomBytes(1024));
  return status;
}

/** Runs one command in a container of its own, reports its failure if any, and returns its exit status. */
export async function runCommand(word: string, args: readonly string[], program = programContainer()): Promise<number> {
  const container = program.createChildContainer().register(COMMAND_NAME, { useValue: word });
  const io = container.resolve(Io);
  try {
    const status = await dispatch(container, word, args);
    await io.heedSignals();
    if (status === 0) io.commitOutputs();
    return status;
  } catch (error) {
    if (io.env.CIPHERBAY_TRACE?.split(',').includes('error')) throw error;
    const message = messageOf(error);
    io.fail(message.includes('not supported') ? (await import('./io/oid-names.ts')).withOidNames(message) : message);
    return 1;
  } finally {
    io.discardOutputs();
    await container.dispose();
  }
}
