import type { Engine } from '@cipherbay/core';
import * as js from './families/index.ts';

/**
 * The `js` engine: every algorithm, in plain JavaScript.
 *
 * @example
 * const registry = createRegistry([jsEngine()]);
 */
export function jsEngine(): Engine {
  return js.jsEngineOf([
    js.pbkdf2Family(),
    js.sha3Family(),
    js.blake2Family(),
    js.legacyDigestFamily(),
    js.aesFamily(),
    js.chachaFamily(),
    js.legacyCipherFamily(),
    js.regionalFamily(),
    js.siphashFamily(),
    js.argon2Family(),
    js.scryptFamily(),
    js.bcryptFamily(),
    js.rsaFamily(),
    js.finiteFieldFamily(),
    js.primeCurveFamily(),
    js.edwardsFamily(),
    js.mlKemFamily(),
    js.mlDsaFamily(),
    js.slhDsaFamily(),
  ]);
}
