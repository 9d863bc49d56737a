import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, isAbsolute, join } from 'node:path';
import { CipherbayError } from '@cipherbay/core';
import type { Pkcs11Uri } from '../uri.ts';

const LIBRARY_SUFFIX = /\.(so|dylib|dll)$/i;

/** Where modules are looked for by name. */
export interface ModulePlaces {
  /** Folders of p11-kit's `.module` files. */
  readonly registrations: readonly string[];
  readonly libraries: readonly string[];
}

const filesIn = (folder: string): string[] =>
  existsSync(folder)
    ? readdirSync(folder)
        .sort()
        .map((name) => join(folder, name))
    : [];

function systemPlaces(): ModulePlaces {
  if (process.platform === 'win32') {
    return { registrations: [], libraries: [join(process.env.SystemRoot ?? 'C:\\Windows', 'System32')] };
  }
  const cpu = { x64: 'x86_64', arm64: 'aarch64', ia32: 'i386' }[process.arch as string] ?? process.arch;
  const multiarch = filesIn('/usr/lib').filter((folder) => basename(folder).startsWith(`${cpu}-linux-`));
  const roots = [...multiarch, '/usr/lib64', '/usr/lib', '/usr/local/lib', '/opt/homebrew/lib'];
  return {
    registrations: ['/etc/pkcs11/modules', '/usr/share/p11-kit/modules'],
    libraries: roots.flatMap((root) => [join(root, 'pkcs11'), join(root, 'softhsm'), root]),
  };
}

/** RFC 7512 section 2.4: a module's name has no affixes and no letter case. */
function isNamed(path: string, name: string): boolean {
  const stem = basename(path).replace(LIBRARY_SUFFIX, '').toLowerCase();
  return LIBRARY_SUFFIX.test(path) && [name.toLowerCase(), `lib${name.toLowerCase()}`].includes(stem);
}

export function findModuleByName(name: string, places = systemPlaces()): string | undefined {
  const registration = places.registrations
    .flatMap(filesIn)
    .find((file) => basename(file).toLowerCase() === `${name.toLowerCase()}.module`);
  const registered = registration && /^\s*module:[ \t]*(\S.*?)\s*$/m.exec(readFileSync(registration, 'utf8'))?.[1];
  if (registered && isAbsolute(registered)) return registered;
  for (const folder of places.libraries) {
    const found = filesIn(folder).find((file) => (registered ? basename(file) === registered : isNamed(file, name)));
    if (found) return found;
  }
  return undefined;
}

/** The modules that a URI names, or nothing if it leaves the choice open. */
export function modulesNamedBy({ modulePath, moduleName }: Pkcs11Uri): string[] | undefined {
  let paths: string[];
  if (modulePath !== undefined) {
    if (!statSync(modulePath, { throwIfNoEntry: false })?.isDirectory()) return [modulePath];
    paths = filesIn(modulePath).filter((file) => (moduleName ? isNamed(file, moduleName) : LIBRARY_SUFFIX.test(file)));
  } else if (moduleName === undefined) return undefined;
  else paths = [findModuleByName(moduleName) ?? []].flat();
  if (paths.length > 0) return paths;
  const what = moduleName === undefined ? 'no PKCS#11 module' : `no PKCS#11 module named ${JSON.stringify(moduleName)}`;
  const where = modulePath === undefined ? "in the system's folders; give its module-path" : `in ${modulePath}`;
  throw new CipherbayError('ERR_ENGINE_LOAD', `there is ${what} ${where}`);
}
