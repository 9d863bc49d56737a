import type { ControlCommand, EngineHandle } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import { defineCommand, type Flags, type FlagValues, type Services } from '../../framework/command.ts';
import { jsonFlag } from '../../framework/common-flags.ts';
import { engineNamed } from '../../framework/set-up-engines.ts';
import type { Io } from '../../io/io.ts';
import { printable } from '../../io/printable.ts';

const INDENT = '     ';
const INPUT_FLAGS = { none: 'NO_INPUT', number: 'NUMERIC', string: 'STRING' };

const declared = {
  c: { help: 'List the algorithms of each engine' },
  t: { help: 'Check that each engine can start' },
  tt: { help: 'Also say why one cannot' },
  v: { help: 'List the control commands' },
  vv: { help: 'Also describe each control command' },
  vvv: { aliases: ['vvvv'], help: 'Also give the input of each control command' },
  pre: { value: 'name[:value]', repeat: true, help: 'Run a control command before the engine starts' },
  post: { value: 'name[:value]', repeat: true, help: 'Run a control command after it has started' },
  ...jsonFlag,
} as const satisfies Flags;

type EngineFlags = FlagValues<typeof declared>;

/** Runs control commands, and returns whether all succeeded. */
function runControls(io: Io, engine: EngineHandle, commands: readonly string[], quiet: boolean): boolean {
  const outcomes = commands.map((text) => {
    const [name = '', value] = text.split(/:(.*)/s);
    const shown = /pin|pass/i.test(name) ? name : text;
    try {
      engine.control(name, value);
      if (!quiet) io.stdout.print(`[Success]: ${printable(shown)}\n`);
      return true;
    } catch (error) {
      if (!quiet) io.stdout.print(`[Failure]: ${printable(shown)}\n`);
      io.warn(messageOf(error));
      return false;
    }
  });
  return outcomes.every(Boolean);
}

/** Why the engine cannot start, if it cannot. */
function startFailure(engine: EngineHandle): string | undefined {
  try {
    engine.init();
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

const algorithmNames = (engine: EngineHandle): string[] =>
  engine.available ? engine.algorithms().map((info) => info.displayName) : [];

function describeControls(commands: readonly ControlCommand[], flags: EngineFlags): string {
  if (!flags.vv && !flags.vvv)
    return flags.v && commands.length > 0 ? `${INDENT}${commands.map(({ name }) => name).join(', ')}\n` : '';
  const inputLine = ({ input }: ControlCommand): string =>
    flags.vvv ? `${INDENT}${INDENT}(input flags): ${INPUT_FLAGS[input]}\n` : '';
  return commands.map((command) => `${INDENT}${command.name}: ${command.help}\n${inputLine(command)}`).join('');
}

function show({ io }: Services, engine: EngineHandle, flags: EngineFlags): boolean {
  io.stdout.print(`(${engine.id}) ${engine.name}\n`);
  let succeeded = runControls(io, engine, flags.pre, false);
  if (flags.c && engine.available) io.stdout.print(` [${algorithmNames(engine).join(', ')}]\n`);
  if (flags.t || flags.tt || flags.post.length > 0) {
    const failure = startFailure(engine);
    io.stdout.print(`${INDENT}[ ${failure ? 'unavailable' : 'available'} ]\n`);
    if (failure && flags.tt) io.stdout.print(`${INDENT}${printable(failure)}\n`);
    succeeded = runControls(io, engine, flags.post, false) && succeeded;
  }
  io.stdout.print(describeControls(engine.commands, flags));
  return succeeded;
}

function showJson({ io }: Services, engines: readonly EngineHandle[], flags: EngineFlags): boolean {
  let succeeded = true;
  const described = engines.map((engine) => {
    succeeded = runControls(io, engine, flags.pre, true) && succeeded;
    const failure = startFailure(engine);
    succeeded = runControls(io, engine, flags.post, true) && succeeded;
    const commands = engine.commands.map(({ name, help, input }) => ({ name, help, input }));
    return {
      id: engine.id,
      name: engine.name,
      available: !failure,
      failure,
      algorithms: algorithmNames(engine),
      commands,
    };
  });
  io.stdout.printJson(described);
  return succeeded;
}

export default defineCommand({
  flags: declared,
  operands: { usage: '[engine...]', mixed: true },
  async run(invocation) {
    const { flags, operands, registry } = invocation;
    const ids = [...invocation.engines];
    for (const specifier of operands) ids.push(await engineNamed(registry, specifier));
    const engines = ids.length > 0 ? ids.map((id) => registry.engine(id)) : registry.engines;
    for (const engine of engines) await engine.load();
    const outcomes = flags.json
      ? [showJson(invocation, engines, flags)]
      : engines.map((engine) => show(invocation, engine, flags));
    return outcomes.every(Boolean) ? 0 : 1;
  },
});
