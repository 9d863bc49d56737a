// Vault's and AWS's engines also run in a browser, so they reach Node only where they find it.

import { CipherbayError } from '@cipherbay/core';
import type { TransportOptions } from './calls.ts';

export const node = (globalThis as { process?: Partial<NodeJS.Process> }).process;

/** An empty variable counts as unset, as it does for the services' own tools. */
export const variable = (name: string): string | undefined => node?.env?.[name] || undefined;

export const isLoopback = (host: string): boolean => /^(?:localhost|127(?:\.\d{1,3}){3}|\[?::1\]?)$/i.test(host);

/** Refuses to let a credential cross a network in the clear. */
export function checkTransport(
  service: string,
  { protocol, hostname }: { readonly protocol: string; readonly hostname: string },
  { unsafeAllowHttp }: TransportOptions,
): void {
  if (protocol === 'https:' || isLoopback(hostname)) return;
  if (unsafeAllowHttp ?? variable('CIPHERBAY_UNSAFE_ALLOW_HTTP') === '1') return;
  const remedy = 'use https, or allow it with unsafeAllowHttp or CIPHERBAY_UNSAFE_ALLOW_HTTP=1';
  throw new CipherbayError(
    'ERR_INSECURE',
    `${service} at ${hostname} would get credentials over plain HTTP; ${remedy}`,
  );
}

/** The innermost error, which is the one that says what happened to a connection. */
export function rootCause(error: unknown): { readonly code: string; readonly message: string } {
  let root = error as { code?: unknown; message?: unknown; cause?: unknown; errors?: unknown[] } | undefined;
  for (let depth = 0; depth < 4; depth++) root = root?.cause ?? root?.errors?.[0] ?? root;
  const text = (value: unknown): string => (typeof value === 'string' ? value : '');
  return { code: text(root?.code), message: text(root?.message) || text(root?.code) || 'the connection failed' };
}

/** Whether a connection failed on the server's certificate or on TLS itself, which another try will not change. */
export const isTlsFailure = (code: string): boolean =>
  /CERT|SIGNATURE|^ERR_(?:TLS|SSL|OSSL)_|^UNABLE_TO|^EPROTO$/.test(code);
