// What a server likes best among the things that a client offers.

import type { Wishes } from '../../authentication/credential-ranking.ts';
import type { Credential } from '../../config/credentials.ts';
import type { ClientHelloInfo } from '../../connection/info.ts';
import type { ClientHello } from '../../messages/client-hello.ts';
import { TlsError } from '../../protocol/alerts.ts';
import { type CipherSuite, worksWith } from '../../protocol/suites.ts';
import { type Handshake, inCommon } from '../handshake.ts';

/** A ClientHello, and what the server has to meet it with. */
export interface Greeting {
  readonly hello: ClientHello;
  /** It is not in the transcript yet. */
  readonly encoded: Uint8Array;
  readonly offered: ClientHelloInfo;
  readonly credentials: readonly Credential[];
  /** Those that these credentials can serve, newest first. */
  readonly versions: readonly number[];
  readonly alpn: string | undefined;
}

export function preferred<T extends { readonly id: number }>(
  { options }: Handshake,
  ours: readonly T[],
  theirs: readonly number[],
): T[] {
  return inCommon(ours, theirs, options.preferServerOrder ?? true);
}

export function wishesOf({ hello: { extensions }, offered }: Greeting): Wishes {
  return {
    serverName: offered.serverName,
    authorities: extensions.certificate_authorities ?? [],
    certificateSchemes: extensions.signature_algorithms_cert ?? offered.signatureSchemes,
  };
}

const isChaCha = ({ cipher }: CipherSuite): boolean => cipher.algorithm === 'chacha20-poly1305';

/** At least one, the best first. */
export function preferredSuites(handshake: Handshake, { suites: theirs }: ClientHello): CipherSuite[] {
  const { algorithms, channel, options } = handshake;
  const ours = algorithms.suites.filter((suite) => worksWith(suite, channel.version!));
  const suites = preferred(handshake, ours, theirs);
  if (suites.length === 0) throw new TlsError('handshake_failure', 'the client shares no cipher suite with us');
  if (!options.prioritizeChaCha || !isChaCha(inCommon(suites, theirs, false)[0]!)) return suites;
  return [...suites.filter(isChaCha), ...suites.filter((suite) => !isChaCha(suite))];
}

/** RFC 7301 section 3.2. */
export function chooseProtocol({ options }: Handshake, { alpn: theirs }: ClientHelloInfo): string | undefined {
  if (!options.alpn?.length || theirs.length === 0) return undefined;
  const protocol = options.alpn.find((ours) => theirs.includes(ours));
  if (protocol !== undefined) return protocol;
  throw new TlsError('no_application_protocol', `the client speaks none of ${options.alpn.join(', ')}`);
}
