import type { Registry } from '@cipherbay/core';
import { isKeyUri, printableUri } from '@cipherbay/core/internal';
import { usageError } from '../framework/command.ts';

/** Tells the URIs among a command's file arguments by the schemes of its engines, and keeps their secrets unprinted. */
export class Uris {
  #registry: Pick<Registry, 'engines'> = { engines: [] };
  /** What a message might quote. */
  readonly #seen = new Set<string>();

  /** Engines that are added to the registry later count too. */
  resolveWith(registry: Registry, args: readonly string[]): void {
    this.#registry = registry;
    for (const argument of args) this.#seen.add(argument);
  }

  /** The URI, if that is what the argument is. Print it only through {@link hide}. */
  find(path: string | undefined): string | undefined {
    const uri = path?.replace(/^org\.openssl\.engine:[^:]*:/, '');
    if (uri === undefined || !isKeyUri(this.#registry, uri)) return undefined;
    this.#seen.add(path!);
    return uri;
  }

  /** Refuses what names no file. A key that was meant for a store would land on the disk. */
  fileName(path: string, use: 'read' | 'write'): string {
    if (path === '') throw usageError('a file name is empty; is a variable unset?');
    const scheme = this.find(path)?.replace(/:.*/s, ':').toLowerCase();
    if (scheme === undefined) return path;
    if (use === 'read') throw usageError(`a ${scheme} URI was given where a file is needed`);
    throw usageError(
      `this output cannot go to a token or key store (${scheme}); use storeutl -import, or genpkey to make a key there`,
    );
  }

  /** A text with the secrets of URIs taken out. */
  hide(text: string): string {
    for (const path of [...this.#seen].sort((a, b) => b.length - a.length)) {
      const uri = this.find(path);
      if (uri) text = text.replaceAll(uri, () => printableUri(uri));
    }
    // The URI may be misspelt, or its engine not loaded.
    return text.replace(/(pin-value=)[^\s&]+/gi, '$1...');
  }
}
