// What may be shown or stored of a key's URI.

/** `token` is left out because it is a label in the path of a pkcs11: URI. In a query it is a secret. */
const SECRET_NAME =
  /^(?:.*[_-])?(?:pin|pin-value|pass(?:word|phrase|wd)?|secret|credentials?|(?:api|access)[_-]?key)$/i;
const SECRET_IN_QUERY = /^(?:.*[_-])?(?:token|auth)$/i;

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
