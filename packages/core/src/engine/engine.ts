import type { AlgorithmInfo } from '../algorithms/info.ts';
import type { KnownAnswers } from './known-answers.ts';
import type { KeyImplementation, KeyStore } from './public-key.ts';
import type {
  AeadImplementation,
  BlockCipherImplementation,
  CipherImplementation,
  DesCryptImplementation,
  DigestImplementation,
  KdfImplementation,
  MacImplementation,
  ScryptImplementation,
} from './symmetric.ts';

/** Implementations under their algorithms' canonical names. */
export type Implementations<T> = Readonly<Partial<Record<string, T>>>;

/** The operations for which a registry looks for a quicker engine. */
export type KeyOperation = 'generate' | 'sign' | 'verify' | 'derive';

/** A setting or action that an engine describes, so that config files and `cipherbay engine` can drive it. */
export type ControlCommand = {
  readonly name: string;
  readonly help: string;
  /** Without this, the command runs at any time. */
  readonly when?: 'before-init' | 'after-init';
} & (
  | { readonly input: 'none'; run(): void }
  | { readonly input: 'string'; run(value: string): void }
  | { readonly input: 'number'; run(value: number): void }
);

/**
 * A supplier of algorithms: a plain object that offers as few or as many as it likes.
 * The tables are read only after `init`, so they may be getters that depend on what it found.
 *
 * @example
 * const engine: Engine = { id: 'mine', name: 'My AES', blockCiphers: { aes: { withKey: (key) => new MyAes(key) } } };
 */
export interface Engine {
  readonly id: string;
  readonly name: string;
  /** Never chosen unless it is named or made a default. */
  readonly onRequestOnly?: boolean;
  /** Each call has a high fixed cost, so a registry may send short ones to an engine with {@link shortCalls}. */
  readonly costlyCalls?: boolean;
  /**
   * The most bytes on which a one-shot call here beats an engine with {@link costlyCalls}, for digests and AEADs by
   * name, and for HMAC and HKDF as `hmac-sha256` and `hkdf-sha256`.
   */
  readonly shortCalls?: Implementations<number>;
  /** Lets a registry send a busy key operation to an engine that lists it in {@link quickKeys}. */
  readonly yieldsKeys?: boolean;
  /** For each key algorithm, the operations at which this engine beats one with {@link yieldsKeys}. */
  readonly quickKeys?: Implementations<readonly KeyOperation[]>;
  /** Fetches the code of an engine that defers it. The command line and config files wait for this when they name it. */
  load?(): Promise<void>;
  /** Runs before the first use, and throws if the engine cannot work here. */
  init?(): void;
  /** Runs when the last user lets go. `init` may run again afterwards. */
  finish?(): void;
  readonly commands?: readonly ControlCommand[];
  /** Descriptions of algorithms that core does not know. */
  readonly algorithms?: readonly AlgorithmInfo[];
  /** What the conformance suite checks those algorithms against. Nothing else reads it. */
  readonly answers?: KnownAnswers;

  readonly digests?: Implementations<DigestImplementation>;
  /** Listed under the `primitive` of the ciphers that use them, such as `aes`. */
  readonly blockCiphers?: Implementations<BlockCipherImplementation>;
  readonly ciphers?: Implementations<CipherImplementation>;
  readonly aeads?: Implementations<AeadImplementation>;
  readonly macs?: Implementations<MacImplementation>;
  readonly kdfs?: Implementations<KdfImplementation>;
  /** An older way to offer scrypt, which goes before `kdfs.scrypt`. */
  readonly scrypt?: ScryptImplementation;
  readonly desCrypt?: DesCryptImplementation;
  /** Fills `output`, of any length, with secure random bytes. */
  readonly random?: (output: Uint8Array) => void;
  /** Listed under the name of a curve or a key type. `rsa` serves RSA-PSS keys too, and `dh` X9.42 ones. */
  readonly keys?: Implementations<KeyImplementation>;
  readonly keyStore?: KeyStore;
}
