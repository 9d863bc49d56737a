// The known answers that an engine or the caller gives for symmetric algorithms.

import type { KnownAnswers, Registry } from '@cipherbay/core';
import { fromHex } from '@cipherbay/core/bytes';
import type { Check, Subject, Suite } from './check.ts';
import { expectBytes, expectTrue } from './expect.ts';

type Table = Exclude<keyof KnownAnswers, 'keys'>;
type CaseOf<Name extends Table> = NonNullable<NonNullable<KnownAnswers[Name]>[string]>[number];

const COMPUTE: { [Name in Table]: (registry: Registry, name: string, given: CaseOf<Name>) => Uint8Array } = {
  digests: (registry, name, { input, output }) =>
    registry
      .digest(name)
      .create()
      .update(fromHex(input))
      .final(registry.catalogue.get('digest', name).xof ? output.length / 2 : undefined),
  ciphers: (registry, name, { key, iv, input }) =>
    registry.cipher(name).encrypt(fromHex(key), iv ? fromHex(iv) : undefined, fromHex(input), { padding: false }),
  aeads: (registry, name, { key, nonce, aad = '', input, output }) =>
    registry
      .aead(name)
      .withKey(fromHex(key), { tagLength: (output.length - input.length) / 2 })
      .seal(fromHex(nonce), fromHex(input), fromHex(aad)),
  kdfs: (registry, name, { parameters, output }) => registry.kdf(name).derive(parameters, output.length / 2),
  macs: (registry, name, { key, input }) => registry.mac(name).withKey(fromHex(key)).compute(fromHex(input)),
};

function checksIn<Name extends Table>({ registry, answers }: Subject, table: Name): Check[] {
  const given = (answers[table] ?? {}) as Partial<Record<string, readonly CaseOf<Name>[]>>;
  return Object.entries(given).map(([algorithm, cases = []]) => ({
    algorithm,
    name: 'gives the answers that came with it',
    run() {
      expectTrue(cases.length > 0, 'the list of answers is empty');
      for (const [place, each] of cases.entries())
        expectBytes(COMPUTE[table](registry, algorithm, each), fromHex(each.output), `answer ${place + 1}`);
    },
  }));
}

export const ownAnswersSuite: Suite = (subject) =>
  (Object.keys(COMPUTE) as Table[]).flatMap((table) => checksIn(subject, table));
