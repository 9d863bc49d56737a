import type { AlgorithmInfo } from '../algorithms/info.ts';
import { CipherbayError } from '../errors.ts';
import type { EngineHandle } from './engine-handle.ts';
import type { ShortCalls } from './short-calls.ts';

export interface EngineChoice {
  /** Use this engine and no other. */
  readonly engine?: string;
}

/** What an engine supplied, and that engine's id. */
export interface Selected<T> {
  readonly engine: string;
  readonly implementation: T;
  /** Present where the rule for short calls applies. */
  readonly shortCalls?: ShortCalls<T>;
}

interface Preference {
  readonly engine: EngineHandle;
  readonly fallback: boolean;
}

const scopesOf = (info: AlgorithmInfo, base: AlgorithmInfo): string[] => [
  info.name,
  info.class,
  base.name,
  base.class,
  'all',
];

/** The engines that were made defaults, by scope: an algorithm's name, a class or `all`. */
export class Defaults {
  readonly #byScope = new Map<string, Preference>();

  set(scope: string, preference: Preference): void {
    this.#byScope.set(scope, preference);
  }

  /** Whether any default applies to an algorithm. */
  covers(info: AlgorithmInfo, base = info): boolean {
    return this.#byScope.size > 0 && scopesOf(info, base).some((scope) => this.#byScope.has(scope));
  }

  /** The engines to try, in order: the defaults from the narrowest scope out, then the rest as they were added. */
  order(info: AlgorithmInfo, engines: readonly EngineHandle[], base = info): EngineHandle[] {
    const preferred = new Set<EngineHandle>();
    for (const scope of scopesOf(info, base)) {
      const preference = this.#byScope.get(scope);
      if (preference) preferred.add(preference.engine);
      if (preference?.fallback === false) return [...preferred];
    }
    return [...preferred, ...engines.filter((engine) => !engine.onRequestOnly && !preferred.has(engine))];
  }
}

export function notImplemented(what: string, tried: readonly EngineHandle[]): CipherbayError {
  const ids = tried.map(({ id, available }) => (available ? id : `${id}, which cannot start,`));
  const message =
    ids.length === 1
      ? `engine ${ids[0]} does not offer ${what}`
      : `no engine offers ${what} (tried ${tried.map(({ id }) => id).join(', ') || 'none'})`;
  return new CipherbayError('ERR_NOT_IMPLEMENTED', message);
}
