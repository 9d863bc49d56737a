// `fetch` takes no CA or client certificate, so with either the requests go through the HTTPS client that is behind it.

import { CipherbayError } from '@cipherbay/core';
import { decodeText, encodePem, readObjects } from '@cipherbay/core/pem';
import { node } from '../service/environment.ts';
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

function overHttps(tls: TlsSettings): Transport {
  const https = node?.getBuiltinModule?.('node:https');
  if (!https) throw new CipherbayError('ERR_UNSUPPORTED', "this platform cannot set the CA for Vault's certificate");
  const given = Object.fromEntries(Object.entries(tls).filter(([, value]) => value !== undefined));
  const agent = new https.Agent({ ...given, keepAlive: true, timeout: IDLE_TIMEOUT, rejectUnauthorized: true });
  return {
    send: (url, { body, ...request }) =>
      new Promise((resolve, reject) => {
        const outgoing = https.request(url, { ...request, agent }, (response) =>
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
  const tls = settings.url.protocol === 'https:' ? tlsSettings(settings, options) : {};
  return Object.values(tls).some((value) => value !== undefined) ? overHttps(tls) : overFetch(undefined);
}
