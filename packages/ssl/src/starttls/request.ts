import { CipherbayError } from '@cipherbay/core';
import type { Channel } from '@cipherbay/core/bio';
import {
  checkArgument,
  checkOptionChoice,
  checkOptionNames,
  type OptionNames,
  throwIfAborted,
} from '@cipherbay/core/internal';
import { Dialogue } from './dialogue.ts';
import { type Upgrade, upgrades } from './protocols.ts';

/** A protocol that begins in plaintext and then asks for TLS. */
export type StartTlsProtocol = keyof typeof upgrades;

/**
 * Those that {@link requestStartTls} speaks.
 *
 * @example
 * startTlsProtocols.includes('imap');
 */
export const startTlsProtocols = /* @__PURE__ */ Object.keys(upgrades) as readonly StartTlsProtocol[];

export interface StartTlsOptions {
  readonly protocol: StartTlsProtocol;
  /** Our host name in SMTP and LMTP, `mail.example.com` by default. In XMPP it is the server's domain, and is needed. */
  readonly name?: string;
  /** Milliseconds for the whole exchange: 30,000 by default, and 0 for no limit. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
  /** Told if the server does not list STARTTLS. It is asked for all the same. */
  readonly onWarning?: (message: string) => void;
}

const NAMES: OptionNames<StartTlsOptions> = {
  protocol: 'string',
  name: 'string',
  timeout: 'number',
  signal: 'signal',
  onWarning: 'function',
};
const MAX_TIMEOUT = 2 ** 31 - 1;

function checkOptions(options: StartTlsOptions): void {
  checkOptionNames('STARTTLS', options, NAMES);
  const { protocol = '', name, timeout = 0 } = options as Partial<StartTlsOptions>;
  checkOptionChoice('protocol', protocol, startTlsProtocols);
  // The name goes into a command, which a line break would end.
  if (name !== undefined && !/^[^\s\p{Cc}]+$/u.test(name))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'name must be a host name, with no spaces or control characters');
  if (!(timeout >= 0 && timeout <= MAX_TIMEOUT))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `timeout must be 0 to ${MAX_TIMEOUT} milliseconds`);
}

/** What `work` gives, unless the time runs out or the signal fires first. */
async function inTime<T>(work: Promise<T>, { timeout = 30_000, signal }: StartTlsOptions): Promise<T> {
  let stop!: (error: CipherbayError) => void;
  const stopped = new Promise<never>((_, reject) => (stop = reject));
  const cancel = (): void =>
    stop(new CipherbayError('ERR_ABORTED', 'STARTTLS was cancelled', { cause: signal?.reason }));
  const late = (): void => stop(new CipherbayError('ERR_TIMEOUT', `the server did not agree to TLS in ${timeout} ms`));
  const timer = timeout > 0 ? setTimeout(late, timeout) : undefined;
  signal?.addEventListener('abort', cancel);
  try {
    return await Promise.race([work, stopped]);
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', cancel);
  }
}

/**
 * Speaks a protocol's plaintext opening as its client, until the server has agreed to TLS. Returns the channel on
 * which to connect, with `greeting`, the server's last line about itself, which nothing authenticates. A server that
 * declines is `ERR_TLS_NEGOTIATION`, and one that sends more after agreeing is `ERR_TLS_PROTOCOL`. A failure aborts
 * the transport, so that nothing goes on in plaintext.
 *
 * @example
 * const ready = await requestStartTls(await connectSocket({ host, port: 587 }), { protocol: 'smtp', name: 'me.example' });
 * const tls = await connectChannel(context, ready, { host });
 */
export async function requestStartTls(
  transport: Channel,
  options: StartTlsOptions,
): Promise<Channel & { readonly greeting: string | undefined }> {
  checkArgument(transport, 'transport', 'object');
  checkOptions(options);
  const { protocol, name, signal, onWarning } = options;
  const upgrade: Upgrade = upgrades[protocol];
  const server = new Dialogue(transport);
  try {
    throwIfAborted(signal);
    const greeting = await inTime(upgrade(server, { name, warn: (message) => onWarning?.(message) }), options);
    return { ...server.handOver(), greeting: greeting ? greeting.trimEnd() : undefined };
  } catch (error) {
    await transport.sink.abort(error);
    throw error;
  }
}
