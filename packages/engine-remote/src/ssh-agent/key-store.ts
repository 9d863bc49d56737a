import { CipherbayError, type KeyStore, type KeyStoreContext } from '@cipherbay/core';
import { toBase64 } from '@cipherbay/core/bytes';
import { ambiguous, noSuchKey, quoted } from '../service/messages.ts';
import { listOnly, registryOf } from '../service/store.ts';
import type { Agent, Identity } from './agent.ts';
import { type AgentKey, holdKey, readKey } from './keys.ts';
import { Reader } from './wire.ts';

interface Entry extends Identity {
  /** As `ssh-add -l` prints it. */
  readonly fingerprint: string;
  readonly key: AgentKey | undefined;
}

type Usable = Entry & { readonly key: AgentKey };

const isUsable = (entry: Entry): entry is Usable => entry.key !== undefined;
const uriOf = ({ fingerprint }: Entry): string => `ssh-agent:${fingerprint}`;
const withComment = (entry: Entry): string => `${uriOf(entry)} (${entry.comment})`;

/** A comment is any text, so it is tried as it is typed and with its percent signs decoded. */
function spellings(name: string): string[] {
  try {
    return [name, decodeURIComponent(name)].map((text) => text.normalize());
  } catch {
    return [name.normalize()];
  }
}

/** The usable keys that a URI names, and at least one unless it names them all. */
async function matching(agent: Agent, uri: string, context: KeyStoreContext): Promise<Usable[]> {
  const registry = registryOf(context);
  const sha256 = registry.digest('sha256');
  const entries = (await agent.identities(context)).map((identity) => ({
    ...identity,
    fingerprint: `SHA256:${toBase64(sha256.hash(identity.blob)).replace('=', '')}`,
    key: readKey(registry, identity.blob),
  }));
  const name = uri.slice(uri.indexOf(':') + 1);
  const wanted = spellings(name);
  // A comment must not pass for the fingerprint of another key.
  const named = entries.filter(({ fingerprint, comment }) =>
    /^SHA256(?::|%3a)/i.test(name)
      ? wanted.some((text) => text.replace(/=$/, '') === fingerprint)
      : name === '' || wanted.includes(comment.normalize()),
  );
  const usable = [...new Map(named.filter(isUsable).map((entry) => [entry.fingerprint, entry])).values()];
  if (usable.length > 0 || name === '') return usable;
  if (!named[0]) throw noSuchKey('ssh-agent', `"${name}"`, entries.filter(isUsable).map(withComment));
  const type = quoted(new Reader(named[0].blob).text());
  throw new CipherbayError(
    'ERR_UNSUPPORTED',
    `that key in ssh-agent is of the type ${type}; an RSA, ECDSA or Ed25519 key is needed`,
  );
}

export function keyStore(agent: Agent): KeyStore {
  return {
    scheme: 'ssh-agent',
    async loadKey(uri, context) {
      const matches = await matching(agent, uri, context);
      if (matches.length > 1) throw ambiguous(matches.map(withComment));
      if (!matches[0]) throw noSuchKey('ssh-agent', 'that can be used; add one with ssh-add');
      return holdKey(agent, matches[0].blob, matches[0].key);
    },
    generateKey: () =>
      Promise.reject(
        new CipherbayError('ERR_NOT_IMPLEMENTED', 'an agent cannot make keys; use ssh-keygen and ssh-add'),
      ),
    objects: listOnly('ssh-add', async (uri, context) =>
      (await matching(agent, uri, context)).map((entry) => ({
        kind: 'private key',
        uri: uriOf(entry),
        label: entry.comment,
        publicKey: entry.key.publicKey,
      })),
    ),
  };
}
