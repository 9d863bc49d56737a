import type { Flags } from './command.ts';

/** The flags that every command takes. */
export const commonFlags = {
  help: { aliases: ['h'], help: 'Show this summary' },
  engine: { value: 'id', repeat: true, help: 'Prefer this engine: an id, a package name or the path of a module' },
  no_fallback: { help: 'Fail where the named engine lacks an algorithm' },
  rand: { value: 'file', repeat: true, help: "Mix these files, separated by colons, into the system's randomness" },
  writerand: { value: 'file', help: 'Write 1024 random bytes to this file at the end' },
  provider: { value: 'name', repeat: true, help: 'One of default, legacy, base and pkcs11, which are all built in' },
  'provider-path': { value: 'dir', aliases: ['provider_path'], help: 'Has no effect, since no provider is a module' },
  propquery: { value: 'query', help: 'Properties that algorithms must have; provider=ID chooses an engine' },
} as const satisfies Flags;

export const commonRefusals = { provparam: "providers' parameters; set up engines in the config" };

/** Flags that many commands share, to spread into their own. */
export const inFlag = { in: { value: 'file', help: 'Input file; standard input by default' } } as const satisfies Flags;
export const outFlag = {
  out: { value: 'file', help: 'Output file; standard output by default' },
} as const satisfies Flags;
export const quietFlag = { quiet: { help: 'Show no progress, and undo an earlier -verbose' } } as const satisfies Flags;
export const jsonFlag = { json: { help: 'Print JSON' } } as const satisfies Flags;
export const configFlag = {
  config: { value: 'file', help: 'Config file, which may also set up engines' },
} as const satisfies Flags;
export const informFlag = {
  inform: { value: 'format', choices: ['PEM', 'DER'], help: 'Input format, which is detected without this' },
} as const satisfies Flags;
export const outformFlag = {
  outform: { value: 'format', choices: ['PEM', 'DER'], help: 'Output format; PEM by default' },
} as const satisfies Flags;

/** A switch that asks for what is done anyway. */
export const always = (what: string): { help: string } => ({ help: `${what}, which is always so` });
