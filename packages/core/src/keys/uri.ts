// What tells a key's URI from a file's name.

import type { EngineHandle } from '../registry/engine-handle.ts';

/** In lower case. */
export const schemeOf = (text: string): string | undefined => /^([a-z][\w+.-]*):/i.exec(text)?.[1]?.toLowerCase();

/** Whether one of the registry's engines has the scheme that `text` begins with. Otherwise it names a file. */
export function isKeyUri({ engines }: { readonly engines: readonly EngineHandle[] }, text: string): boolean {
  const scheme = schemeOf(text);
  return scheme !== undefined && engines.some(({ uriScheme }) => uriScheme?.toLowerCase() === scheme);
}
