import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkArgument, checkOptions, checkRegistry, messageOf } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import { readPublicKey } from '@cipherbay/core/keys/formats';
import { attempt } from '@cipherbay/core/node/internal';
import { type LinkOptions, parseLinkOptions, readPrivateText } from './options.ts';
import { checkProtected } from './permissions.ts';

const PEM_BLOCK = /-----BEGIN .*?-----END [^-]*-----/s;

/** A host that may set up a link. */
export interface Peer {
  readonly identity: string;
  readonly publicKey: PublicKey;
  readonly options: LinkOptions;
}

export const isIdentity = (name: string): boolean => /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.@+-]{0,199}$/u.test(name);

function readPeer(registry: Registry, folder: string, identity: string): Peer {
  const source = join(folder, identity);
  const text = readPrivateText(source);
  const publicKey = readPublicKey(registry, text, { source });
  if (!PEM_BLOCK.test(text)) throw new CipherbayError('ERR_CONFIG', `${source} must hold its public key as PEM`);
  // The key's lines are kept as empty ones, so that errors give the right line number.
  const options = parseLinkOptions(
    text.replace(PEM_BLOCK, (block) => block.replaceAll(/[^\r\n]/g, '')),
    { source },
  );
  if (options.key)
    throw new CipherbayError('ERR_CONFIG', `${source} must not set key: a fresh one is made for each link`);
  return { identity, publicKey, options };
}

/** Reads the `pk` folder. A file that cannot be used is reported to `onSkipped`, and does not keep the others out. */
export function readPeers(
  registry: Registry,
  folder: string,
  options: { readonly onSkipped?: (why: string) => void } = {},
): Peer[] {
  checkRegistry('readPeers', registry);
  checkArgument(folder, 'folder', 'string');
  checkOptions(options, { onSkipped: 'function' });
  const { onSkipped } = options;
  checkProtected(folder);
  return attempt(`read ${folder}`, () => readdirSync(folder))
    .filter(isIdentity)
    .flatMap((identity) => {
      try {
        return [readPeer(registry, folder, identity)];
      } catch (error) {
        onSkipped?.(messageOf(error));
        return [];
      }
    });
}
