import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkArgument, checkOptions } from '../arguments.ts';
import type { Engine } from '../engine/engine.ts';
import { CipherbayError, messageOf } from '../errors.ts';
import { systemCode } from './io-error.ts';

const isPath = (specifier: string): boolean => /^(?:\.|\/|[a-z]:[/\\])|^[^@].*\.[cm]?js$/i.test(specifier);

function isEngine(value: unknown): value is Engine {
  const { id, name } = (value ?? {}) as Partial<Engine>;
  return typeof id === 'string' && typeof name === 'string';
}

/** The URL to import. A package is looked for from `from`, and then beside cipherbay itself. */
function locate(specifier: string, from: string): string | undefined {
  if (isPath(specifier))
    return existsSync(resolve(from, specifier)) ? pathToFileURL(resolve(from, specifier)).href : undefined;
  for (const base of [resolve(from, 'index.js'), import.meta.url]) {
    const require = createRequire(base);
    try {
      const found = require.resolve(specifier);
      // A bare answer is one of Node's own modules.
      return found === specifier ? undefined : pathToFileURL(found).href;
    } catch (error) {
      if (systemCode(error) === 'ERR_PACKAGE_PATH_NOT_EXPORTED') return importOnlyEntry(specifier, require);
    }
  }
  return undefined;
}

/** Node 20 can resolve from another folder only as `require` would, which misses exports that are for `import` alone. */
function importOnlyEntry(specifier: string, require: NodeJS.Require): string | undefined {
  const [, name, subpath] = /^((?:@[^/]+\/)?[^/]+)(.*)$/.exec(specifier)!;
  const manifest = require.resolve
    .paths(name!)
    ?.map((folder) => resolve(folder, name!, 'package.json'))
    .find(existsSync);
  if (!manifest) return undefined;
  type Target = string | { readonly [key: string]: Target | undefined } | undefined;
  let target = (require(manifest) as { exports: Target }).exports;
  if (typeof target === 'object') target = target[`.${subpath}`] ?? (subpath ? undefined : target);
  while (typeof target === 'object') target = target.node ?? target.import ?? target.default;
  return target && new URL(target, pathToFileURL(manifest)).href;
}

/**
 * Loads an engine from a package name or a path, resolved from the folder `from`.
 * The module's default export is the engine, or a function that returns it.
 *
 * @example
 * registry.add(await loadEngine('./my-engine.js'));
 */
export async function loadEngine(specifier: string, options: { from?: string } = {}): Promise<Engine> {
  checkArgument(specifier, 'specifier', 'string');
  checkOptions(options, { from: 'string' });
  const { from = process.cwd() } = options;
  const url = locate(specifier, from);
  if (!url) throw new CipherbayError('ERR_UNKNOWN_ENGINE', `there is no engine file or package "${specifier}"`);
  let engine: unknown;
  try {
    const exported = ((await import(url)) as { default?: unknown }).default;
    engine = typeof exported === 'function' ? await (exported as () => unknown)() : exported;
  } catch (cause) {
    const reason = /\.(?:so|dll|dylib)$/.test(url)
      ? 'an engine is a JavaScript module, not a shared library; for a PKCS#11 module, use the engine pkcs11'
      : `${cause instanceof SyntaxError ? 'it is not valid JavaScript: ' : ''}${messageOf(cause)}`;
    throw new CipherbayError('ERR_ENGINE_LOAD', `cannot load engine ${specifier}: ${reason}`, { cause });
  }
  if (isEngine(engine)) return engine;
  throw new CipherbayError(
    'ERR_ENGINE_LOAD',
    `${specifier} is not an engine: its default export must have an id and a name`,
  );
}
