// Without types, a registry that is missing or out of place shifts every other argument, and fails far from the call.

import { CipherbayError } from './errors.ts';

/** It goes by shape, so that a registry from another copy of this package serves too. */
const isRegistry = (value: unknown): boolean => typeof value === 'object' && value !== null && 'catalogue' in value;

/** For a function whose first argument is the registry. */
export function checkRegistry(caller: string, first: unknown): void {
  if (isRegistry(first)) return;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `${caller} takes a registry first; make one with createRegistry`);
}

/** For a function that takes none, though its neighbours do. */
export function refuseRegistry(caller: string, first: unknown): void {
  if (isRegistry(first)) throw new CipherbayError('ERR_INVALID_ARGUMENT', `${caller} takes no registry; leave it out`);
}
