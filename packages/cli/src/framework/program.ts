import { realpathSync } from 'node:fs';

/** The script to start another cipherbay with. A link named after a command would run only that command. */
export const programPath = (): string => realpathSync(process.argv[1]!);
