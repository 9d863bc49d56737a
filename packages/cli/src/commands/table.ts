import type { Command } from '../framework/command.ts';

export interface CommandRow {
  readonly summary: string;
  load(): Promise<{ default: Command }>;
}

const row = (summary: string, load: CommandRow['load']): CommandRow => ({ summary, load });

/** Every command. Each is loaded only when it runs. */
export const commands: Readonly<Record<string, CommandRow>> = {
  // Framework
  help: row('List the commands, or show the flags of one', () => import('./framework/help.ts')),
  version: row('Print the version', () => import('./framework/version.ts')),

  // Symmetric
  dgst: row('Compute digests and MACs of files, and sign or verify them', () => import('./symmetric/dgst.ts')),

  // Keys

  // Certificates

  // CA and mail

  // TLS

  // Tokens

  // Tunnel
};
