import { delimiter, sep } from 'node:path';
import { defineCommand, type Flags, usageError } from '../../framework/command.ts';
import { configFolder } from '../../io/config.ts';
import { cpuModel, modulesFolder, SEED_SOURCE } from './facts.ts';

const items = {
  configdir: { help: 'The folder of the stock openssl.cnf', read: configFolder },
  enginesdir: { help: 'Where packages of engines are looked for first', read: modulesFolder },
  modulesdir: { help: 'The same, since engines are the only modules', read: modulesFolder },
  dsoext: { help: "The extension of an engine's file", read: () => '.js' },
  dirnamesep: { help: 'The separator within a path', read: () => sep },
  listsep: { help: 'The separator in a list of paths', read: () => delimiter },
  seeds: { help: 'The source of random seeds', read: () => SEED_SOURCE },
  cpusettings: { help: 'The CPU', read: cpuModel },
};

export default defineCommand({
  describesProgram: true,
  flags: items as Flags,
  refused: { windowscontext: "settings in Windows' registry" },
  run({ given, io }) {
    const [item, extra] = given.filter(({ name }) => Object.hasOwn(items, name));
    if (!item || extra) throw usageError('give one item, such as -configdir; -help lists them');
    io.stdout.print(`${items[item.name as keyof typeof items].read()}\n`);
  },
});
