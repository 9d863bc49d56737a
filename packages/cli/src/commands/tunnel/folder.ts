import { lstatSync, unlinkSync } from 'node:fs';
import { attempt } from '@cipherbay/core/node/internal';
import type { Flags } from '../../framework/command.ts';

export const DEFAULT_FOLDER = '/etc/cipe';

export const folderFlag = {
  d: { value: 'dir', help: `The configuration folder; ${DEFAULT_FOLDER} by default` },
} as const satisfies Flags;

/** Removes one of a link's files. A device or a link, such as `/dev/stdout`, stays. */
export function removeFile(path: string): void {
  attempt(`remove ${path}`, () => {
    if (lstatSync(path, { throwIfNoEntry: false })?.isFile()) unlinkSync(path);
  });
}
