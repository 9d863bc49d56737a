import { defineCommand } from '../../framework/command.ts';
import { jsonFlag } from '../../framework/common-flags.ts';

/** Filled in from package.json when the command line is bundled. */
declare const CIPHERBAY_VERSION: string;

export default defineCommand({
  flags: {
    a: { help: 'Show everything' },
    v: { help: 'Show the version (the default)' },
    b: { help: 'Show the runtime' },
    p: { help: 'Show the platform' },
    o: { help: 'Show the integer types in use' },
    f: { help: 'Show the JavaScript compiler' },
    d: { help: 'Show the config file in use' },
    e: { help: 'Show the engines' },
    m: { help: 'Show where engine modules are looked for' },
    r: { help: 'Show the source of random seeds' },
    c: { help: 'Show the CPU' },
    ...jsonFlag,
  },
  async run({ flags, registry, io }) {
    const { cpus } = await import('node:os');
    const facts = [
      ['b', 'runtime', `Node.js ${process.versions.node}`],
      ['p', 'platform', `${process.platform}-${process.arch}`],
      ['o', 'options', 'BigInt, WebAssembly i64'],
      ['f', 'compiler', `V8 ${process.versions.v8}`],
      ['d', 'config', io.env.CIPHERBAY_CONF ?? io.env.OPENSSL_CONF ?? 'none'],
      ['e', 'engines', registry.engines.map(({ id }) => id).join(' ')],
      ['m', 'modules', `node_modules, from ${process.cwd()} up`],
      ['r', 'Seeding source', 'os-specific'],
      ['c', 'CPUINFO', cpus()[0]?.model ?? 'unknown'],
    ] as const;
    if (flags.json) {
      return io.stdout.printJson({
        version: CIPHERBAY_VERSION,
        ...Object.fromEntries(facts.map(([, name, value]) => [name, value])),
      });
    }
    const wanted = facts.filter(([flag]) => flags.a || flags[flag]);
    if (flags.a || flags.v || wanted.length === 0) io.stdout.print(`${io.defaults.versionLine(CIPHERBAY_VERSION)}\n`);
    for (const [, name, value] of wanted) io.stdout.print(`${name}: ${value}\n`);
  },
});
