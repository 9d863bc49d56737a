import type { Flags } from '../../framework/command.ts';

export const DEFAULT_FOLDER = '/etc/cipe';

export const folderFlag = {
  d: { value: 'dir', help: `The configuration folder; ${DEFAULT_FOLDER} by default` },
} as const satisfies Flags;
