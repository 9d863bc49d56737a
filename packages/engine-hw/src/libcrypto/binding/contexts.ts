// The life of OpenSSL's objects. Each is freed when it is wiped, when its owner is collected or when the engine closes.
import { CipherbayError } from '@cipherbay/core';
import type { Pointer } from './functions.ts';
import type { Library } from './library.ts';

/**
 * How many keys have a context at once. The collector tells of abandoned keys only between turns of the event loop,
 * so without a limit one long loop could fill the memory.
 */
const MAX_KEYS = 2 ** 14;

type Free = (pointer: Pointer) => void;

interface Allocation {
  pointer: Pointer | undefined;
  readonly free: Free;
  /** The unfinished streams of one key, of which this is one. */
  readonly group: Set<Allocation> | undefined;
}

/** All that one engine has allocated. */
export class Contexts {
  readonly library: Library;
  readonly #live = new Set<Allocation>();
  readonly #abandoned = new FinalizationRegistry<Allocation>((allocation) => this.free(allocation));
  /** The newest contexts of keys, as a ring. */
  readonly #keys: Allocation[] = [];
  #place = 0;

  constructor(library: Library) {
    this.library = library;
  }

  get count(): number {
    return this.#live.size;
  }

  adopt(owner: object, pointer: Pointer, free: Free, group?: Set<Allocation>): Allocation {
    const allocation = { pointer, free, group };
    group?.add(allocation);
    this.#live.add(allocation);
    this.#abandoned.register(owner, allocation, allocation);
    return allocation;
  }

  /** Like `adopt`, and frees the context of an old key to make room. */
  adoptKey(owner: object, pointer: Pointer, free: Free): Allocation {
    this.#place = (this.#place + 1) % MAX_KEYS;
    this.free(this.#keys[this.#place]);
    return (this.#keys[this.#place] = this.adopt(owner, pointer, free));
  }

  free(allocation: Allocation | undefined): void {
    if (!allocation?.pointer) return;
    const { pointer } = allocation;
    allocation.pointer = undefined;
    this.#live.delete(allocation);
    allocation.group?.delete(allocation);
    this.#abandoned.unregister(allocation);
    allocation.free(pointer);
  }

  freeAll(): void {
    for (const allocation of this.#live) this.free(allocation);
  }
}

/** The context of a digest or a cipher that is under way. It takes ownership of `pointer`. */
export class StreamContext {
  readonly #contexts: Contexts;
  readonly #allocation: Allocation;

  constructor(contexts: Contexts, pointer: Pointer, free: Free, group?: Set<Allocation>) {
    this.#contexts = contexts;
    this.#allocation = contexts.adopt(this, pointer, free, group);
  }

  get pointer(): Pointer {
    if (this.#allocation.pointer) return this.#allocation.pointer;
    throw new CipherbayError('ERR_INVALID_STATE', 'this context is finished, or its engine has been closed');
  }

  free(): void {
    this.#contexts.free(this.#allocation);
  }
}

/** The context of a key. It is made when it is needed, and made again if it has been freed meanwhile. */
export class KeyContext {
  /** What the context has been set up for. Its users give it meaning, and a new context has none. */
  setting: string | number | undefined;
  readonly #contexts: Contexts;
  readonly #free: Free;
  #make: (() => Pointer) | undefined;
  #allocation: Allocation | undefined;
  #streams: Set<Allocation> | undefined;

  constructor(contexts: Contexts, make: () => Pointer, free: Free) {
    this.#contexts = contexts;
    this.#make = make;
    this.#free = free;
  }

  /** Valid until that of another key is asked for. */
  get pointer(): Pointer {
    if (this.#allocation?.pointer) return this.#allocation.pointer;
    this.setting = undefined;
    this.#allocation = this.#contexts.adoptKey(this, this.#fresh(), this.#free);
    return this.#allocation.pointer!;
  }

  /** Another context with this key, which is wiped with it. */
  startStream(): StreamContext {
    return new StreamContext(this.#contexts, this.#fresh(), this.#free, (this.#streams ??= new Set()));
  }

  wipe(): void {
    this.#make = undefined;
    this.#contexts.free(this.#allocation);
    for (const stream of this.#streams ?? []) this.#contexts.free(stream);
  }

  #fresh(): Pointer {
    if (!this.#make) throw new CipherbayError('ERR_INVALID_STATE', 'this key has been wiped');
    return this.#make();
  }
}
