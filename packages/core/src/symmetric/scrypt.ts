import type { PlainInfo } from '../algorithms/info.ts';
import { checkArgument, checkOptions } from '../arguments.ts';
import { type Bytes, type Data, dataBytes } from '../bytes/data.ts';
import type { ScryptCost } from '../engine/symmetric.ts';
import type { Kdf } from './named-kdf.ts';

export interface ScryptLimits {
  /** In bytes. A cost that needs more is refused with `ERR_LIMIT`. The default, as in OpenSSL, is 1025 MiB. */
  readonly maxMemory?: number;
  /** The limit on N times r times p, which the time taken follows. The default is 2 ** 27. */
  readonly maxWork?: number;
}

/** RFC 7914, bound to the engine that serves it. */
export class Scrypt {
  readonly info: PlainInfo<'kdf'>;
  readonly engine: string;
  readonly #kdf: Kdf;

  constructor(kdf: Kdf) {
    this.info = kdf.info;
    this.engine = kdf.engine;
    this.#kdf = kdf;
  }

  derive(password: Data, salt: Data, cost: ScryptCost, length: number, limits?: ScryptLimits): Bytes {
    checkOptions(limits);
    checkArgument(cost, "scrypt's cost", 'object');
    const bytes = { password: dataBytes(password, 'password'), salt: dataBytes(salt, 'salt') };
    return this.#kdf.derive({ ...bytes, N: cost.N, r: cost.r, p: cost.p }, length, limits);
  }
}
