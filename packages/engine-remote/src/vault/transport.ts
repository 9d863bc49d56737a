// `fetch` takes no CA or client certificate, and obeys the whole process's settings. Where that matters, Node's client is used.

import { CipherbayError } from '@cipherbay/core';
import { decodeText, encodePem, readObjects } from '@cipherbay/core/pem';
import { isLoopback, node, variable } from '../service/environment.ts';
import { readFolder, readNamed } from './files.ts';
import type { VaultOptions } from './options.ts';
import type { Settings } from './settings.ts';

export interface Request {
  readonly method: 'GET' | 'POST';
  readonly headers: Record<string, string>;
  readonly body: string | undefined;
  readonly signal: AbortSignal;
}

export interface Reply {
  readonly status: number;
  readonly retryAfter: string | null | undefined;
  readonly body: AsyncIterable<Uint8Array>;
}

/** Neither kind follows a redirect. */
export interface Transport {
  send(url: string, request: Request): Promise<Reply>;
  close?(): void;
}

interface TlsSettings {
  readonly ca?: string[];
  readonly cert?: string;
  readonly key?: string;
  readonly servername?: string;
}

/** An idle connection is given up before a load balancer would cut it. */
const IDLE_TIMEOUT = 30_000;

const asPem = (input: string | Uint8Array, source: string): string[] =>
  readObjects(input, 'certificate', { source }).map(({ der }) => encodePem('CERTIFICATE', der));

/** The first of these that is set, as in Vault's own tool. */
function authorities(settings: Settings, { ca }: VaultOptions): string[] | undefined {
  const [file, text, folder] = ['CACERT', 'CACERT_BYTES', 'CAPATH'].map((name) => settings.variable(name));
  if (ca !== undefined) return asPem(ca, 'the option ca');
  if (file) return asPem(readNamed(settings.nameOf('CACERT'), file), file);
  if (text) return asPem(text, settings.nameOf('CACERT_BYTES'));
  if (!folder) return undefined;
  return readFolder(settings.nameOf('CAPATH'), folder).flatMap((bytes) => asPem(bytes, `a file in ${folder}`));
}

function tlsSettings(settings: Settings, options: VaultOptions): TlsSettings {
  const [cert, key] = ['CLIENT_CERT', 'CLIENT_KEY'].map((name) => {
    const path = settings.variable(name);
    return path && decodeText(readNamed(settings.nameOf(name), path));
  });
  return { ca: authorities(settings, options), cert, key, servername: settings.variable('TLS_SERVER_NAME') };
}

/** Not every browser can iterate over a stream. */
async function* chunksOf(response: Response): AsyncGenerator<Uint8Array, void> {
  const reader: ReadableStreamDefaultReader<Uint8Array> | undefined = response.body?.getReader();
  try {
    for (let next = await reader?.read(); next?.value; next = await reader?.read()) yield next.value;
  } finally {
    reader?.cancel().catch(() => {});
  }
}

const overFetch = (given: VaultOptions['fetch']): Transport => ({
  async send(url, request) {
    const response = await (given ?? fetch)(url, { ...request, redirect: 'manual' });
    return { status: response.status, retryAfter: response.headers.get('retry-after'), body: chunksOf(response) };
  },
});

function overNode(protocol: string, tls: TlsSettings): Transport | undefined {
  const isSecure = protocol === 'https:';
  const client = isSecure ? node?.getBuiltinModule?.('node:https') : node?.getBuiltinModule?.('node:http');
  if (!client) return undefined;
  const given = Object.fromEntries(Object.entries(tls).filter(([, value]) => value !== undefined));
  // Node's own agent has this if the process was told to use the environment's proxy, as `fetch` then does.
  const { proxyEnv } = Object(Reflect.get(client.globalAgent, 'options')) as { proxyEnv?: object };
  const secure = isSecure && { ...given, proxyEnv, rejectUnauthorized: true };
  const agent = new client.Agent({ ...(secure as object), keepAlive: true, timeout: IDLE_TIMEOUT });
  return {
    send: (url, { body, ...request }) =>
      new Promise((resolve, reject) => {
        const outgoing = client.request(url, { ...request, agent }, (response) =>
          resolve({ status: response.statusCode!, retryAfter: response.headers['retry-after'], body: response }),
        );
        outgoing.on('error', reject).end(body);
      }),
    close: () => agent.destroy(),
  };
}

export function transportFor(settings: Settings, options: VaultOptions): Transport {
  if (options.fetch) return overFetch(options.fetch);
  const proxy = ['PROXY_ADDR', 'HTTP_PROXY'].find((name) => settings.variable(name));
  if (proxy) {
    const remedy = 'unset it, or give the engine a fetch that uses the proxy';
    throw new CipherbayError('ERR_UNSUPPORTED', `${settings.nameOf(proxy)} is not supported; ${remedy}`);
  }
  const { protocol, hostname } = settings.url;
  const tls = protocol === 'https:' ? tlsSettings(settings, options) : {};
  const hasTls = Object.values(tls).some((value) => value !== undefined);
  // `fetch` would then take any server for Vault, or send the token for loopback to its proxy in the clear.
  const isExposed = protocol === 'https:' ? variable('NODE_TLS_REJECT_UNAUTHORIZED') === '0' : isLoopback(hostname);
  const transport = hasTls || isExposed ? overNode(protocol, tls) : undefined;
  if (transport || !hasTls) return transport ?? overFetch(undefined);
  throw new CipherbayError('ERR_UNSUPPORTED', "this platform cannot set the CA for Vault's certificate");
}
