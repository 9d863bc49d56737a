import { opendirSync, realpathSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { CipherbayError } from '@cipherbay/core';
import { listObjects } from '@cipherbay/core/keys';
import { attempt } from '@cipherbay/core/node/internal';
import type { Services } from '../../framework/command.ts';
import { keyUri, orPrompt } from '../../io/keys.ts';
import { type Entry, entryOf, isContainer } from './entry.ts';
import { readFileEntries } from './file-store.ts';
import type { Search } from './search.ts';

export interface Listing {
  readonly entries: readonly Entry[];
  /** What was done to the entries: `found` by default. */
  readonly verb?: string;
  /** Whether a part could not be read, which has been reported. */
  readonly incomplete?: boolean;
}

interface ListOptions {
  readonly search: Search;
  readonly password: Uint8Array | undefined;
  readonly recursive: boolean;
}

/** In the system's order and without hidden files, as OpenSSL lists them. */
function namesIn(path: string): string[] {
  return attempt(`read ${path}`, () => {
    const folder = opendirSync(path);
    const names: string[] = [];
    for (let file = folder.readSync(); file; file = folder.readSync()) names.push(file.name);
    folder.closeSync();
    return names.filter((name) => !name.startsWith('.'));
  });
}

class Walk {
  incomplete = false;
  readonly #services: Services;
  readonly #options: ListOptions;

  constructor(services: Services, options: ListOptions) {
    this.#services = services;
    this.#options = options;
  }

  async token(uri: string): Promise<Entry[]> {
    const { registry, io } = this.#services;
    const { search, password } = this.#options;
    const list = async (target: string, pin?: ReturnType<typeof orPrompt>): Promise<Entry[]> =>
      (await listObjects(registry, target, { pin, kinds: search.storedKinds }))
        .map((object) => entryOf(registry, object))
        .filter(search.accepts);
    const entries = await list(uri, orPrompt(io, password, 'PIN')).catch(async (error: unknown) => {
      if (password || !(error instanceof CipherbayError) || error.code !== 'ERR_PASSWORD_REQUIRED') throw error;
      const visible = await list(uri);
      io.warn(`only public objects are listed: ${error.message}`);
      return visible;
    });
    // One PIN is not for several tokens, so -r shows only what they show to anyone.
    return this.#descend(entries, (token) => list(token.uri!));
  }

  /** `name` is the path as it was given, which may be a `file:` URI. `above` are the folders that lead to it. */
  async file(name: string, path: string, above: readonly string[] = []): Promise<Entry[]> {
    const { search, password } = this.#options;
    const status = path === '-' ? undefined : attempt(`open ${path}`, () => statSync(path));
    if (!status?.isDirectory()) {
      // A pipe or a device that a folder happens to hold might never end.
      if (above.length > 0 && !status?.isFile()) return [];
      const { io } = this.#services;
      const file = { bytes: io.read(path), source: io.nameOf(path) };
      const found = await readFileEntries(this.#services, file, search.kinds, orPrompt(io, password));
      if (found.length === 0 && above.length === 0 && !search.kinds) {
        io.warn(`warning: ${name} is empty, or holds no key, certificate, CRL or parameters`);
      }
      return found.filter(search.accepts);
    }
    const folder = realpathSync(path);
    if (above.includes(folder)) return [];
    const within = (parent: string, file: string): string => `${parent}${parent.endsWith('/') ? '' : '/'}${file}`;
    const files = namesIn(path).filter(search.acceptsFileName);
    const entries = files.map((file): Entry => ({ kind: 'name', uri: within(name, file) }));
    return this.#descend(entries, ({ uri }, i) => this.file(uri!, within(path, files[i]!), [...above, folder]));
  }

  async #descend(entries: Entry[], open: (entry: Entry, index: number) => Promise<Entry[]>): Promise<Entry[]> {
    if (!this.#options.recursive) return entries;
    for (const [index, entry] of entries.entries()) {
      if (!isContainer(entry)) continue;
      try {
        entries[index] = { ...entry, entries: await open(entry, index) };
      } catch (error) {
        if (!(error instanceof CipherbayError) || error.code === 'ERR_ABORTED') throw error;
        this.#services.io.warn(error.message);
        this.incomplete = true;
      }
    }
    return entries;
  }
}

/** What a file, a folder, a `file:` URI or an engine's URI holds. */
export async function listStore(services: Services, target: string, options: ListOptions): Promise<Listing> {
  const walk = new Walk(services, options);
  const uri = keyUri(services, target);
  const path = /^file:\//i.test(target) ? attempt(`open ${target}`, () => fileURLToPath(target)) : target;
  const entries = await (uri ? walk.token(uri) : walk.file(target, path));
  return { entries, incomplete: walk.incomplete };
}
