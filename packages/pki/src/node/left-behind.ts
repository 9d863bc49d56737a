import { existsSync } from 'node:fs';
import { databaseError } from '../ca/storage.ts';

/** The index as it was when the CA left. Without an `index.txt`, neither we nor OpenSSL will work on the files. */
export const leftBehind = (index: string): string => `${index}.migrated`;

/** The usual advice for a missing index is to make an empty one, which here would forget every revocation. */
export function checkNotMoved(index: string): void {
  if (existsSync(index) || !existsSync(leftBehind(index))) return;
  throw databaseError(
    `the index ${index} does not exist, since the CA was moved to PostgreSQL; restart this program, or if the ` +
      'config has no database_url, run the move again',
  );
}
