// Where the server is and who we are, from the options and from the variables that Vault's own tool reads.

import { CipherbayError } from '@cipherbay/core';
import { decodeText } from '@cipherbay/core/pem';
import { checkTransport, node, variable } from '../service/environment.ts';
import { readIfPresent } from './files.ts';
import type { VaultOptions } from './options.ts';

/** What an HTTP header can carry. `fetch` would quote any other value in its error. */
const HEADER_VALUE = /^[!-~]+$/;

const misconfigured = (message: string): CipherbayError => new CipherbayError('ERR_CONFIG', message);

function parseAddress(address: string): URL {
  const url = URL.canParse(address) ? new URL(address) : undefined;
  // It is not quoted, since it may hold a password.
  if (url && /^https?:$/.test(url.protocol) && !(url.username + url.password + url.search + url.hash)) return url;
  throw misconfigured("Vault's address must be like https://host:8200, with no user name or query");
}

export class Settings {
  readonly url: URL;
  readonly namespace: string | undefined;
  readonly #token: VaultOptions['token'];
  /** OpenBao's variables are read only as a set, so that neither server gets the other's token. */
  readonly #prefix = !variable('VAULT_ADDR') && variable('BAO_ADDR') ? 'BAO' : 'VAULT';
  /** Whether the environment describes another server than the one that the options name. */
  readonly #isElsewhere: boolean = false;

  constructor(options: VaultOptions) {
    const usual = [this.variable('AGENT_ADDR'), this.variable('ADDR')].filter((address) => address !== undefined);
    const address = options.address ?? usual[0];
    if (address === undefined) throw misconfigured('a vault: URI needs the address of the server; set VAULT_ADDR');
    this.url = parseAddress(address);
    checkTransport('Vault', this.url, options);
    const isThisServer = (other: string): boolean => URL.canParse(other) && new URL(other).origin === this.url.origin;
    this.#isElsewhere = usual.length > 0 && !usual.some(isThisServer);
    this.#token = options.token ?? undefined;
    this.namespace = options.namespace ?? this.variable('NAMESPACE');
    if (this.namespace && !HEADER_VALUE.test(this.namespace))
      throw misconfigured("Vault's namespace may hold only printable ASCII, and no space");
  }

  /** A variable such as `VAULT_CACERT`, by the end of its name. */
  variable(name: string): string | undefined {
    return this.#isElsewhere ? undefined : variable(this.nameOf(name));
  }

  nameOf(name: string): string {
    return `${this.#prefix}_${name}`;
  }

  /** Read afresh each time, since Vault Agent and `vault login` renew the file. A Vault Proxy needs none. */
  async token(): Promise<string | undefined> {
    const given = typeof this.#token === 'function' ? await this.#ask(this.#token) : this.#token;
    const token = (given ?? this.variable('TOKEN') ?? this.#savedToken())?.trim();
    if (!token || HEADER_VALUE.test(token)) return token || undefined;
    throw misconfigured('the Vault token has a space, a line break or another character that no token has');
  }

  async #ask(source: () => unknown): Promise<string> {
    let token: unknown;
    try {
      token = await source();
    } catch (cause) {
      throw new CipherbayError('ERR_KEY_OPERATION', 'the function that gives the Vault token failed', { cause });
    }
    if (typeof token === 'string') return token;
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the function that gives the Vault token must return a string');
  }

  #savedToken(): string | undefined {
    const home = this.#isElsewhere ? undefined : variable(node?.platform === 'win32' ? 'USERPROFILE' : 'HOME');
    const bytes = home && readIfPresent(`${home}/.vault-token`);
    return bytes ? decodeText(bytes) : undefined;
  }
}
