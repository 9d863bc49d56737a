// The client's handshake, up to the point where the version is known.

import { equalBytes } from '@cipherbay/core/bytes';
import { NO_COMPRESSION } from '../../messages/client-hello.ts';
import { checkReply, required } from '../../messages/extensions.ts';
import {
  downgradeMark,
  type HelloRetryRequest,
  helloRetryRequest,
  isRetryRequest,
  type ServerHello,
  serverHello,
} from '../../messages/server-hello.ts';
import { illegal, TlsError } from '../../protocol/alerts.ts';
import { type CipherSuite, worksWith } from '../../protocol/suites.ts';
import { describeVersion, TLS10, TLS11, TLS12, TLS13 } from '../../protocol/versions.ts';
import { clientEntry } from '../../sessions/resumption.ts';
import type { Connected, Handshake } from '../handshake.ts';
import type { Previous } from '../tls12.ts';
import { type ClientOffer, makeOffer, makeShare, sendHello, shareEntries } from './offer.ts';
import type * as Tls12 from './tls12.ts';
import { runClient13 } from './tls13.ts';
import { groupWorksWith } from '../../protocol/groups.ts';

/** Loaded when a server first chooses TLS 1.2 or older, which few now do. */
let tls12: typeof Tls12 | undefined;

type AnyHello = ServerHello | HelloRetryRequest;

function chosenVersion(
  { versions }: ClientOffer,
  { legacyVersion, extensions }: AnyHello,
  renegotiating = false,
): number {
  const selected = extensions.supported_versions;
  const chosen = legacyVersion < TLS10 ? legacyVersion : (selected ?? legacyVersion);
  const stated = chosen === TLS13 ? selected === TLS13 && legacyVersion === TLS12 : selected === undefined;
  if (stated && versions.includes(chosen)) return chosen;
  // RFC 8446 section 4.2.1, except for SSLv3 (appendix D.5) and a renegotiation (section 4.1.3).
  if (selected !== undefined && legacyVersion >= TLS10 && !renegotiating) {
    throw illegal(`the server chose ${describeVersion(chosen)} in a way that we did not offer`);
  }
  const allowed = versions.map(describeVersion).join(' and ');
  throw new TlsError('protocol_version', `the server chose ${describeVersion(chosen)}, and we allow ${allowed}`);
}

/** RFC 8446 section 4.1.3. */
function checkDowngrade({ versions }: ClientOffer, { random }: ServerHello, version: number): void {
  if (version === versions[0]) return;
  const marked = (mark: number): boolean => equalBytes(random.subarray(-8), downgradeMark(mark));
  if (marked(TLS11) || (versions[0] === TLS13 && marked(TLS12))) {
    throw illegal('the server has a later TLS version than it chose, so someone has tampered with our hello');
  }
}

function chosenSuite(offer: ClientOffer, hello: AnyHello, version: number): CipherSuite {
  const suite = offer.suites.find(({ id }) => id === hello.suite);
  if (!suite || !worksWith(suite, version)) throw illegal('the server chose a cipher suite that we did not offer');
  if (hello.compressionMethod !== NO_COMPRESSION) throw illegal('the server chose compression, which we did not offer');
  if (version === TLS13 && !equalBytes(hello.sessionId, offer.hello.sessionId)) {
    throw illegal('the server did not echo our session id');
  }
  return suite;
}

/** RFC 8446 section 4.1.4. Returns the suite, which the ServerHello must repeat. */
async function retry(handshake: Handshake, offer: ClientOffer): Promise<CipherSuite> {
  const { registry, channel, options } = handshake;
  const [request, encoded] = await channel.readAside(helloRetryRequest);
  const { key_share: wanted, cookie, supported_versions } = request.extensions;
  checkReply(request.extensions, { ...offer.hello.extensions, cookie: true }, 'HelloRetryRequest');
  required(supported_versions, 'supported_versions');
  channel.agreeOn(chosenVersion(offer, request));
  const suite = chosenSuite(offer, request, TLS13);
  channel.inbox.checkBoundary();
  channel.transcript.collapse(registry.digest(suite.digest));
  channel.transcript.add(encoded);

  if (wanted === undefined && !cookie) throw illegal("the server's HelloRetryRequest asks for no change");
  if (wanted !== undefined) {
    const group = offer.groups.find((offered) => offered.id === wanted && groupWorksWith(offered, TLS13));
    if (!group || offer.shares.some((share) => share.group === group)) {
      throw illegal('the server asked for a key share that it already has, or in a group that we did not offer');
    }
    for (const share of offer.shares) share.offer.discard();
    offer.shares = [await makeShare(handshake, group)];
  }
  if (offer.resumption?.suite.digest !== suite.digest) offer.resumption = undefined;
  const extensions = {
    ...offer.hello.extensions,
    key_share: shareEntries(offer.shares),
    cookie,
    pre_shared_key: undefined,
  };
  offer.hello = { ...offer.hello, extensions };
  if (options.middleboxCompatibility !== false) channel.sendChangeCipherSpec();
  sendHello(handshake, offer);
  return suite;
}

export async function runClient(handshake: Handshake, previous?: Previous): Promise<Connected> {
  const { channel, sessions } = handshake;
  sessions.statistics.client.started++;
  const offer = await makeOffer(handshake, previous);
  try {
    sendHello(handshake, offer);
    channel.inbox.dropsChangeCipherSpec = offer.versions[0] === TLS13;
    const retrySuite = isRetryRequest(await channel.peek()) ? await retry(handshake, offer) : undefined;
    if (isRetryRequest(await channel.peek())) {
      throw new TlsError('unexpected_message', 'the server sent a second HelloRetryRequest');
    }
    const hello = await channel.read(serverHello);
    const version = chosenVersion(offer, hello, previous !== undefined);
    if (retrySuite && (version !== TLS13 || hello.suite !== retrySuite.id)) {
      throw illegal('the server changed its version or cipher suite after its HelloRetryRequest');
    }
    channel.agreeOn(version);
    checkDowngrade(offer, hello, version);
    const suite = chosenSuite(offer, hello, version);
    channel.note({ suite });
    const connected = await (version === TLS13
      ? runClient13(handshake, offer, hello, suite, retrySuite !== undefined)
      : (tls12 ??= await import('./tls12.ts')).runClient12(handshake, offer, hello, suite, previous));
    sessions.countFinished('client', connected.info.resumed);
    return connected;
  } catch (error) {
    // RFC 5246 section 7.2.2. Else a server that chokes on the session would be offered it until it expired.
    const stored = offer.resumption && offer.resumption.session.version < TLS13 && !handshake.options.session;
    if (stored) sessions.forget(clientEntry(handshake, offer.hello.extensions.server_name));
    throw error;
  } finally {
    for (const share of offer.shares) share.offer.discard();
  }
}
