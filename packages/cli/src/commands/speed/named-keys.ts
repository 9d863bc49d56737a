// The key encapsulations and signatures that OpenSSL 3.2 times by the name of the key type, with key generation.

import type { Catalogue } from '@cipherbay/core';
import { generateKey, type KeySpec, type PrivateKey, type SignatureParams } from '@cipherbay/core/keys';
import type { Benchmark } from './benchmark.ts';

const FAMILIES = { kem: 'key encapsulation', signature: 'signatures' };
const LABELS = { kem: ['keygen', 'encaps', 'decaps'], signature: ['keygen', 'sign', 'verify'] };

export function namedKeyBenchmarks(catalogue: Catalogue, family: keyof typeof FAMILIES): Benchmark[] {
  const types = catalogue
    .list('key')
    // EdDSA has a table of its own.
    .filter((info) => 'purpose' in info && info.purpose === FAMILIES[family] && info.class !== 'ec');
  return types.map(({ name, displayName }, index) => ({
    family,
    index,
    name: displayName,
    cases: LABELS[family].map((label) => ({ label })),
    async prepare(registry, engine) {
      const generate = (): Promise<PrivateKey> => generateKey(registry, { type: name } as KeySpec, { engine });
      const key = await generate();
      const { publicKey } = key;
      if (family === 'kem') {
        const { ciphertext } = await publicKey.encapsulate({ engine });
        return [generate, () => publicKey.encapsulate({ engine }), () => key.decapsulate(ciphertext, { engine })];
      }
      const params = { scheme: key.schemes[0] } as SignatureParams;
      const message = registry.randomBytes(32);
      const signature = await key.sign(params, message, { engine });
      return [
        generate,
        () => key.sign(params, message, { engine }),
        () => publicKey.verify(params, message, signature, { engine }),
      ];
    },
  }));
}
