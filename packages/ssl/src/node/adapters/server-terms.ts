// A server's options that hold in whichever context serves a connection.

import { mergeOptions } from '../../config/extend.ts';
import { CONNECTION_OPTIONS, pickOptions } from '../../config/option-rules.ts';
import type { ConnectionOptions } from '../../config/options.ts';
import type { TlsContext } from '../../context.ts';
import { protocolsOf } from '../options/alpn.ts';
import { changedOptions } from './check-options.ts';
import { acceptsUntrusted, idContextOf } from './options.ts';
import type { ServerOptions } from './server.ts';

export interface Terms {
  readonly given: ServerOptions;
  readonly overrides: ConnectionOptions;
}

const SERVER_OPTIONS = {
  alpn: true,
  ALPNProtocols: true,
  clientAuth: true,
  requestCert: true,
  rejectUnauthorized: true,
  selectContext: true,
  SNICallback: true,
};

function selectorFor({ SNICallback }: ServerOptions): ConnectionOptions['selectContext'] {
  if (!SNICallback) return undefined;
  return ({ serverName }) =>
    new Promise((resolve, reject) => {
      if (serverName === undefined) resolve(undefined);
      else SNICallback(serverName, (error, context) => (error ? reject(error) : resolve(context)));
    });
}

function translated(given: ServerOptions): Terms {
  const lenient = acceptsUntrusted(given);
  const overrides = mergeOptions(pickOptions(given, CONNECTION_OPTIONS), {
    sessionIdContext: idContextOf(given),
    alpn: given.alpn ?? protocolsOf(given.ALPNProtocols),
    clientAuth: given.clientAuth ?? (given.requestCert ? (lenient ? 'request' : 'require') : undefined),
    unsafeAcceptUntrustedPeer: lenient,
    selectContext: given.selectContext ?? selectorFor(given),
  });
  return { given, overrides };
}

/** Beside a context that was made elsewhere, our own options can only be those of each connection. */
const namesIn = ({ secureContext }: ServerOptions): object =>
  secureContext ? { ...SERVER_OPTIONS, ...CONNECTION_OPTIONS } : SERVER_OPTIONS;

export const termsOf = (options: ServerOptions): Terms => translated(pickOptions(options, namesIn(options)));

/** A term goes on holding until the changes say it anew, in either spelling. */
export function changedTerms({ given }: Terms, changes: ServerOptions): Terms {
  const kept = {
    ...given,
    ...(changes.requestCert && { clientAuth: undefined }),
    ...(changes.ALPNProtocols && { alpn: undefined }),
    ...(changes.unsafeAcceptUntrustedPeer === false && { rejectUnauthorized: undefined }),
  };
  return translated(pickOptions(changedOptions(kept, changes), { ...given, ...namesIn(changes) }));
}

/** The CRLs of a term would otherwise take the place of those that `crl` gave the context. */
export function withCrlsOf({ options }: TlsContext, { given, overrides }: Terms): Terms {
  const { verify } = overrides;
  if (!verify?.crls) return { given, overrides };
  const crls = [...(options.verify?.crls ?? []), ...verify.crls];
  return { given, overrides: mergeOptions(overrides, { verify: { ...verify, crls } }) };
}
