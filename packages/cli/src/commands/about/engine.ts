import type { ConformanceReport } from '@cipherbay/conformance';
import type { ControlCommand, EngineHandle } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import { defineCommand, type Flags, type FlagValues, type Services } from '../../framework/command.ts';
import { jsonFlag } from '../../framework/common-flags.ts';
import { engineNamed } from '../../setup/set-up-engines.ts';
import type { Io } from '../../io/io.ts';
import { printable } from '../../io/printable.ts';
import { loadDynamic } from './dynamic-engine.ts';

const INDENT = '     ';
const INPUT_FLAGS = { none: 'NO_INPUT', number: 'NUMERIC', string: 'STRING' };

const declared = {
  c: { help: 'List the algorithms of each engine' },
  t: { help: 'Check that each engine can start' },
  tt: { help: 'Also say why one cannot' },
  conformance: { help: 'Run the conformance suite on each engine' },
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
    // TOKEN takes a URI, which may have a pin-value.
    const shown = /pin|pass/i.test(text) ? name : text;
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

function describeControls(commands: readonly ControlCommand[], flags: EngineFlags): string {
  if (!flags.vv && !flags.vvv)
    return flags.v && commands.length > 0 ? `${INDENT}${commands.map(({ name }) => name).join(', ')}\n` : '';
  const inputLine = ({ input }: ControlCommand): string =>
    flags.vvv ? `${INDENT}${INDENT}(input flags): ${INPUT_FLAGS[input]}\n` : '';
  return commands.map((command) => `${INDENT}${command.name}: ${command.help}\n${inputLine(command)}`).join('');
}

async function conformanceOf(
  { registry, io }: Services,
  engine: EngineHandle,
): Promise<{ report: ConformanceReport; text: string }> {
  const { checkEngine, reportText } = await import('@cipherbay/conformance');
  const support = registry.engines
    .filter((other) => !other.onRequestOnly && other.available)
    .map((other) => other.init());
  const report = await checkEngine(engine.init(), { support, onResult: () => io.progress('.') });
  io.progress('\n');
  return {
    report,
    text: reportText(report)
      .split('\n')
      .map((line) => `${INDENT}${printable(line)}\n`)
      .join(''),
  };
}

/** Does what the flags ask, printing as it goes unless the result is wanted as JSON. */
async function examine(
  services: Services,
  engine: EngineHandle,
  flags: EngineFlags,
  isNamed: boolean,
): Promise<{ ok: boolean; json: object }> {
  const { io } = services;
  const print = (text: string): void => (flags.json ? undefined : io.stdout.print(text));
  print(`(${engine.id}) ${engine.name}\n`);
  let ok = runControls(io, engine, flags.pre, flags.json);
  const isTested = flags.t || flags.tt || flags.conformance || flags.post.length > 0;
  const failure = isTested || flags.c || flags.json ? startFailure(engine) : undefined;
  const algorithms =
    !failure && (flags.c || flags.json) ? engine.algorithms().map((info) => info.displayName) : undefined;
  if (algorithms) print(` [${algorithms.join(', ')}]\n`);
  if (isTested) print(`${INDENT}[ ${failure ? 'unavailable' : 'available'} ]\n`);
  if (failure && (flags.tt || flags.conformance)) print(`${INDENT}${printable(failure)}\n`);
  ok = runControls(io, engine, flags.post, flags.json) && ok;
  print(describeControls(engine.commands, flags));

  const conformance = flags.conformance && !failure ? await conformanceOf(services, engine) : undefined;
  print(conformance?.text ?? '');
  if (flags.conformance) ok &&= conformance?.report.ok ?? !isNamed;
  const commands = engine.commands.map(({ name, help, input }) => ({ name, help, input }));
  return {
    ok,
    json: {
      id: engine.id,
      name: engine.name,
      available: !failure,
      failure,
      algorithms,
      commands,
      conformance: conformance?.report,
    },
  };
}

export default defineCommand({
  flags: declared,
  operands: { usage: '[engine...]', mixed: true },
  async run(invocation) {
    const { flags, operands, registry, io } = invocation;
    const ids = [...invocation.engines];
    let { pre } = flags;
    for (const specifier of operands) {
      if (specifier !== 'dynamic') {
        ids.push(await engineNamed(registry, specifier));
        continue;
      }
      const { id, used } = await loadDynamic(registry, pre);
      const done = pre.slice(0, used).map((text) => `[Success]: ${printable(text)}\n`);
      if (!flags.json) io.stdout.print(`(dynamic) Dynamic engine loading support\n${done.join('')}Loaded: `);
      pre = pre.slice(used);
      ids.push(id);
    }
    const results = [];
    for (const engine of ids.length > 0 ? ids.map((id) => registry.engine(id)) : registry.engines) {
      await engine.load();
      results.push(await examine(invocation, engine, { ...flags, pre }, ids.length > 0));
    }
    if (flags.json) io.stdout.printJson(results.map(({ json }) => json));
    return results.every(({ ok }) => ok) ? 0 : 1;
  },
});
