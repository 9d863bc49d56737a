import type { ConnectionOptions } from './options.ts';

/**
 * `{ ...base, ...more }`. V8 gives a new hidden class to each object that begins with a spread and then grows, which
 * slows down every function that reads it; a handshake makes dozens.
 */
export function extend<Base extends object, const More extends object>(
  base: Base,
  more: More,
): Omit<Base, keyof More> & More {
  return Object.assign({}, base, more);
}

/** Like {@link extend}, but an option that is present and undefined overrides nothing. */
export function mergeOptions<Base extends object, Overrides extends object>(
  base: Base,
  overrides: Overrides,
): Base & Overrides {
  const merged = Object.assign({}, base) as Record<string, unknown>;
  for (const name of Object.keys(overrides)) {
    const value = (overrides as Record<string, unknown>)[name];
    if (value !== undefined) merged[name] = value;
  }
  return merged as Base & Overrides;
}

/** A connection's `verify` adds to the context's, so that giving it a callback does not drop the CRLs. */
export function forConnection<Shared extends ConnectionOptions, Own extends ConnectionOptions>(
  shared: Shared,
  own: Own,
): Shared & Own {
  const merged = mergeOptions(shared, own);
  return shared.verify && own.verify
    ? Object.assign(merged, { verify: mergeOptions(shared.verify, own.verify) })
    : merged;
}
