import { der, Tag } from '@cipherbay/core/asn1';
import { generateKey } from '@cipherbay/core/keys';
import { createCrl, createDeltaCrl, Crl, extension, Name } from '@cipherbay/pki';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { edited, failsWith, key, registry, root } from './support.ts';

const crlOf = (revoked, options) => createCrl(registry, { key, issuer: root, revoked, ...options });
const serialsOf = (...serials) => serials.map((serialNumber) => ({ serialNumber }));
const date = der.time(new Date('2020-01-02Z'));

async function withEntries(...entries) {
  return new Crl(edited(await crlOf(serialsOf(1n)), (fields) => fields.with(5, der.sequenceOf(entries))));
}

describe('the entries of a CRL', () => {
  it('are found exactly when they are listed', async () => {
    const serial = fc.oneof(fc.bigInt(-300n, 300n), fc.bigInt(0n, 2n ** 160n));
    await fc.assert(
      fc.asyncProperty(fc.array(serial), fc.array(serial), async (listed, others) => {
        const { entries } = await crlOf(serialsOf(...listed));
        expect(Array.from(entries, ({ serialNumber }) => serialNumber)).toEqual(listed);
        for (const wanted of [...listed, ...others]) {
          expect(entries.find(wanted)?.serialNumber).toBe(listed.includes(wanted) ? wanted : undefined);
        }
      }),
      { numRuns: 40 },
    );
  });

  it('are told apart where their serial numbers have one hash', async () => {
    const [first, second] = ['costarring', 'liquid'].map((word) => BigInt(`0x${Buffer.from(word).toString('hex')}`));
    expect((await crlOf(serialsOf(first))).entries.find(second)).toBeUndefined();
    expect((await crlOf(serialsOf(first, second))).entries.find(second).serialNumber).toBe(second);
  });

  it('are found with a padded serial number or an indefinite length', async () => {
    const { entries } = await withEntries(
      der.sequence(der.primitive(Tag.INTEGER, Uint8Array.of(0, 0, 7)), date),
      Uint8Array.of(0x30, 0x80, ...der.integer(8), ...date, 0, 0),
    );
    expect([7n, 8n, 9n].map((serial) => entries.find(serial)?.serialNumber)).toEqual([7n, 8n, undefined]);
  });

  it('belong to the last certificateIssuer before them', async () => {
    const other = Name.from('/CN=Other');
    const naming = (value) => [extension('certificateIssuer', [{ type: 'directoryName', value }], { critical: false })];
    const { entries } = await crlOf([
      { serialNumber: 1n },
      { serialNumber: 2n, extensions: naming(other) },
      { serialNumber: 3n },
      { serialNumber: 4n, extensions: naming(root.subject) },
    ]);
    const listedFor = (issuer) => [1n, 2n, 3n, 4n].filter((serial) => entries.find(serial, issuer));
    expect([listedFor(undefined), listedFor(other)]).toEqual([
      [1n, 4n],
      [2n, 3n],
    ]);
  });

  it('report a critical extension in any entry', async () => {
    const unknown = { oid: '1.2.3', critical: true, value: der.nullValue() };
    const { entries } = await crlOf([
      { serialNumber: 1n, reason: 'superseded' },
      { serialNumber: 2n, extensions: [unknown] },
    ]);
    expect([...entries.criticalExtensions]).toEqual(['1.2.3']);
  });

  it('cannot be searched if any is damaged', async () => {
    const crl = await withEntries(der.sequence(der.integer(1), date), der.sequence(der.octets(Uint8Array.of(2)), date));
    expect(() => crl.entries.find(2n)).toThrow(failsWith('ERR_MALFORMED', /userCertificate/));
  });
});

describe('createCrl', () => {
  it('lists a certificate by its serial number alone', async () => {
    expect((await crlOf([root])).entries.find(root.serialNumber).extensions.size).toBe(0);
  });

  it('is of version 1 only with no extension anywhere', async () => {
    const versions = [[], [{ serialNumber: 1n, reason: 'superseded' }]].map(
      async (revoked) => (await crlOf(revoked, { defaultExtensions: false })).version,
    );
    expect(await Promise.all(versions)).toEqual([1, 2]);
  });

  it('refuses a reason that does not exist', async () => {
    await expect(crlOf([{ serialNumber: 1n, reason: 'stolen' }])).rejects.toThrow(
      failsWith('ERR_INVALID_ARGUMENT', /keyCompromise/),
    );
  });
});

describe('createDeltaCrl', async () => {
  const held = (serialNumber) => ({ serialNumber, reason: 'certificateHold' });
  const base = await crlOf([{ serialNumber: 1n }, held(2n), held(3n), { serialNumber: 9n }], { crlNumber: 1n });
  const newer = await crlOf(
    [{ serialNumber: 1n }, { serialNumber: 2n, reason: 'keyCompromise' }, { serialNumber: 4n }],
    { crlNumber: 2n },
  );

  it('lists what is new, what changed its reason and what came off hold', async () => {
    const { entries, extensions } = await createDeltaCrl(registry, { base, newer, key });
    expect([extensions.get('deltaCrlIndicator'), extensions.get('crlNumber')]).toEqual([1n, 2n]);
    expect(Array.from(entries, (entry) => [entry.serialNumber, entry.extensions.get('reasonCode')])).toEqual([
      [2n, 'keyCompromise'],
      [4n, undefined],
      [3n, 'removeFromCRL'],
    ]);
  });

  it('refuses CRLs in the wrong order, or signed by another key', async () => {
    await expect(createDeltaCrl(registry, { base: newer, newer: base, key })).rejects.toThrow(/not newer/);
    const stranger = await generateKey(registry, { type: 'ed25519' });
    await expect(createDeltaCrl(registry, { base, newer, key: stranger })).rejects.toThrow(
      failsWith('ERR_KEY_MISMATCH'),
    );
  });
});
