// How a TLS 1.3 server comes by a key share that it can use, RFC 8446 sections 4.1.4 and 4.2.8.

import { equalBytes } from '@cipherbay/core/bytes';
import { type ClientHello, clientHello, NO_COMPRESSION } from '../../messages/client-hello.ts';
import { extensionTypes, isKnownExtension, type RawExtension, required } from '../../messages/extensions.ts';
import { helloRetryRequest, RETRY_RANDOM } from '../../messages/server-hello.ts';
import { illegal, TlsError } from '../../protocol/alerts.ts';
import { groupWorksWith, type NamedGroup } from '../../protocol/groups.ts';
import type { CipherSuite } from '../../protocol/suites.ts';
import { TLS12, TLS13 } from '../../protocol/versions.ts';
import type { Handshake } from '../handshake.ts';
import { type Greeting, preferred } from './preferences.ts';

export interface SharedHello {
  /** The client's last hello, which is not in the transcript yet. */
  readonly hello: ClientHello;
  readonly encoded: Uint8Array;
  readonly group: NamedGroup;
  readonly share: Uint8Array;
  readonly retried: boolean;
}

/** The extensions that a second hello may change, RFC 8446 section 4.1.2. */
const { key_share, early_data, pre_shared_key, padding } = extensionTypes;
const CHANGEABLE: readonly number[] = [key_share, early_data, pre_shared_key, padding];

function repeats(first: ClientHello, second: ClientHello): boolean {
  const fixedPart = ({ extensions }: ClientHello): RawExtension[] =>
    extensions
      .received!.filter(({ type }) => !CHANGEABLE.includes(type) && isKnownExtension(type))
      .sort((a, b) => a.type - b.type);
  const [before, after] = [fixedPart(first), fixedPart(second)];
  const lists = ({ legacyVersion, suites, compressionMethods }: ClientHello): string =>
    [legacyVersion, suites.join(), compressionMethods.join()].join(' ');
  return (
    equalBytes(first.random, second.random) &&
    equalBytes(first.sessionId, second.sessionId) &&
    lists(first) === lists(second) &&
    before.length === after.length &&
    before.every(({ type, data }, place) => type === after[place]!.type && equalBytes(data, after[place]!.data))
  );
}

/** RFC 8446 appendix D.4: a client that sent a session id expects one after our first hello. */
export function sendCompatibilityRecord({ channel, options }: Handshake, { sessionId }: ClientHello): void {
  if (sessionId.length > 0 && options.middleboxCompatibility !== false) channel.sendChangeCipherSpec();
}

async function retry(
  handshake: Handshake,
  first: Greeting,
  suite: CipherSuite,
  group: NamedGroup,
): Promise<SharedHello> {
  const { registry, channel } = handshake;
  channel.transcript.add(first.encoded);
  channel.transcript.collapse(registry.digest(suite.digest));
  channel.send(helloRetryRequest, {
    legacyVersion: TLS12,
    random: RETRY_RANDOM,
    sessionId: first.hello.sessionId,
    suite: suite.id,
    compressionMethod: NO_COMPRESSION,
    extensions: { supported_versions: TLS13, key_share: group.id },
  });
  sendCompatibilityRecord(handshake, first.hello);
  const [hello, encoded] = await channel.readAside(clientHello);
  const [entry, ...others] = required(hello.extensions.key_share, 'key_share');
  if (entry?.group !== group.id || others.length > 0 || hello.extensions.early_data || !repeats(first.hello, hello)) {
    throw illegal("the client's second hello is not its first with the key share that we asked for");
  }
  return { hello, encoded, group, share: entry.share, retried: true };
}

export async function obtainShare(handshake: Handshake, greeting: Greeting, suite: CipherSuite): Promise<SharedHello> {
  const { hello, encoded } = greeting;
  const listed = required(hello.extensions.supported_groups, 'supported_groups');
  const entries = required(hello.extensions.key_share, 'key_share');
  const shares = new Map(entries.map(({ group, share }) => [group, share]));
  const allowed = new Set(listed);
  if (shares.size < entries.length || entries.some(({ group }) => !allowed.has(group))) {
    throw illegal('the client sent two key shares in one group, or one in a group that it does not list');
  }
  const groups = preferred(handshake, handshake.algorithms.groups, listed).filter((group) =>
    groupWorksWith(group, TLS13),
  );
  const best = groups[0];
  if (!best) throw new TlsError('handshake_failure', 'the client shares no key-exchange group with us');
  // Only resistance to quantum computers is worth another round trip.
  const group = best.kind === 'hybrid' ? best : (groups.find(({ id }) => shares.has(id)) ?? best);
  const share = shares.get(group.id);
  return share ? { hello, encoded, group, share, retried: false } : retry(handshake, greeting, suite, group);
}
