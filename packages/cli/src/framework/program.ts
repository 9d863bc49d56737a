import { realpathSync } from 'node:fs';

/** Node's arguments to start another cipherbay with. A link named after a command would run only that command. */
export const programArguments = (): string[] => ['--openssl-config=/dev/null', realpathSync(process.argv[1]!)];
