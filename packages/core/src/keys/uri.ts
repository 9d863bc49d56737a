// What tells a key's URI from a file's name, and what may be shown or stored of one.

import type { EngineHandle } from '../registry/engine-handle.ts';

/** `token` is left out because it is a label in the path of a pkcs11: URI. In a query it is a secret. */
const SECRET_NAME =
  /^(?:.*[_-])?(?:pin|pin-value|pass(?:word|phrase|wd)?|secret|credentials?|(?:api|access)[_-]?key)$/i;
const SECRET_IN_QUERY = /^(?:.*[_-])?(?:token|auth)$/i;

/** In lower case. */
export const schemeOf = (text: string): string | undefined => /^([a-z][\w+.-]*):/i.exec(text)?.[1]?.toLowerCase();

/** Whether one of the registry's engines has the scheme that `text` begins with. Otherwise it names a file. */
export function isKeyUri({ engines }: { readonly engines: readonly EngineHandle[] }, text: string): boolean {
  const scheme = schemeOf(text);
  return scheme !== undefined && engines.some(({ uriScheme }) => uriScheme?.toLowerCase() === scheme);
}

/** A URI that still names its key, for a config file: without a PIN, a password or a token. */
export function uriWithoutSecrets(uri: string): string {
  const [, scheme = '', path = '', query = ''] = /^([^:]*:)?([^?]*)\??(.*)$/s.exec(uri)!;
  // Each attribute is matched with the separator before it, so that those which stay keep theirs.
  const without = (list: string, attributes: RegExp, ...secrets: RegExp[]): string =>
    list
      .replaceAll(attributes, (whole, name: string) => (secrets.some((secret) => secret.test(name)) ? '' : whole))
      .replace(/^[&;]/, '');
  const keptPath = without(path.replace(/^(\/\/[^/:@]*):[^/]*@/, '$1@'), /(?:^|;)([^;=]*)=[^;]*/g, SECRET_NAME);
  const keptQuery = without(query, /(?:^|[&;])([^&;=]*)=(?:[^&;]|;(?![^&;=]*=))*/g, SECRET_NAME, SECRET_IN_QUERY);
  return `${scheme}${keptPath}${keptQuery && `?${keptQuery}`}`;
}

/** A URI for a message. Only its engine knows what the query holds, so none of that is shown. */
export const printableUri = (uri: string): string => uriWithoutSecrets(uri.replace(/\?.*/s, ''));
