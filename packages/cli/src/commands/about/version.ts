import { defineCommand } from '../../framework/command.ts';
import { jsonFlag } from '../../framework/common-flags.ts';
import { configFolder } from '../../io/config.ts';
import { cpuModel, modulesFolder, SEED_SOURCE, VERSION } from './facts.ts';

export default defineCommand({
  describesProgram: true,
  flags: {
    a: { help: 'Show everything' },
    v: { help: 'Show the version (the default)' },
    b: { help: 'Show the runtime' },
    p: { help: 'Show the platform' },
    o: { help: 'Show the integer types in use' },
    f: { help: 'Show the JavaScript compiler' },
    d: { help: 'Show the folder of the stock openssl.cnf' },
    e: { help: 'Show the engines' },
    m: { help: 'Show where engine modules are looked for' },
    r: { help: 'Show the source of random seeds' },
    c: { help: 'Show the CPU' },
    ...jsonFlag,
  },
  run({ flags, registry, io }) {
    const facts = [
      ['b', 'runtime', `Node.js ${process.versions.node}`],
      ['p', 'platform', `${process.platform}-${process.arch}`],
      ['o', 'options', 'BigInt, WebAssembly i64'],
      ['f', 'compiler', `V8 ${process.versions.v8}`],
      ['d', 'OPENSSLDIR', configFolder()],
      ['d', 'config', io.env.CIPHERBAY_CONF ?? io.env.OPENSSL_CONF ?? 'none'],
      ['e', 'ENGINESDIR', modulesFolder()],
      ['e', 'engines', registry.engines.map(({ id }) => id).join(' ')],
      ['m', 'MODULESDIR', modulesFolder()],
      ['m', 'modules', `node_modules, from ${process.cwd()} up`],
      ['r', 'Seeding source', SEED_SOURCE],
      ['c', 'CPUINFO', cpuModel()],
    ] as const;
    if (flags.json) {
      return io.stdout.printJson({
        version: VERSION,
        ...Object.fromEntries(facts.map(([, name, value]) => [name, value])),
      });
    }
    const wanted = facts.filter(([flag]) => flags.a || flags[flag]);
    if (flags.a || flags.v || wanted.length === 0) io.stdout.print(`${io.defaults.versionLine(VERSION)}\n`);
    for (const [flag, name, value] of wanted) {
      const isFolder = name.endsWith('DIR');
      // Scripts cut a folder out from between the quotes, and expect no other line.
      const isShown = flags.a || !'dem'.includes(flag) || isFolder === (flag === 'd' || io.defaults.namesFolders);
      if (isShown) io.stdout.print(`${name}: ${isFolder ? `"${value}"` : value}\n`);
    }
  },
});
