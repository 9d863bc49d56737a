import { CaIndex } from '@cipherbay/pki/ca';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { mutations } from '../../../../test/support/mutate.ts';
import { SAVED_AS } from './authority.ts';

const SAMPLE = [
  'V\t300101000000Z\t\t01\tunknown\t/CN=a',
  'R\t20600101000000Z\t250101000000Z,keyTime,20240101000000Z\t0A\tunknown\t/CN=b',
  'R\t300101000000Z\t250101000000Z,holdInstruction,holdInstructionReject\t0B\tunknown\t/CN=c',
  'E\t991231235959Z\t\t0100\tunknown\t/CN=d',
  '',
].join('\n');

const textOf = (index) => Buffer.from(index.toBytes()).toString('latin1');

describe('the index', () => {
  it('decodes statuses, both forms of date and the details of a revocation', () => {
    const index = new CaIndex(SAMPLE);
    expect(index.find(10n)).toEqual({
      status: 'revoked',
      notAfter: new Date('2060-01-01Z'),
      revocation: { date: new Date('2025-01-01Z'), reason: 'keyCompromise', invalidityDate: new Date('2024-01-01Z') },
      serialNumber: 10n,
      file: 'unknown',
      subject: '/CN=b',
    });
    expect(index.find(11n).revocation).toMatchObject({ holdInstruction: '1.2.840.10040.2.3' });
    expect(index.find(256n)).toMatchObject({ status: 'expired', notAfter: new Date('1999-12-31T23:59:59Z') });
    expect(index.find(16n)).toBeUndefined();
  });

  it('encodes each entry as it was', () => {
    const copy = new CaIndex();
    for (const entry of new CaIndex(SAMPLE)) copy.set(entry);
    expect(textOf(copy)).toBe(SAMPLE);
  });

  it.each(Object.entries(SAVED_AS))('reads a file saved with %s, and writes it plain', (_, save) => {
    const index = new CaIndex(save(SAMPLE));
    expect([...index]).toEqual([...new CaIndex(SAMPLE)]);
    expect(index.findValid('/CN=a').serialNumber).toBe(1n);
    expect(textOf(index)).toBe(SAMPLE);
  });

  it('keeps comments, escaped tabs and bytes that are not UTF-8, and drops blank lines', () => {
    const kept = '# note\nV\t300101000000Z\t\t00ab\tf\\\tg\t/CN=\xe9\\\tx\n';
    const index = new CaIndex(Buffer.from(`${kept}\n \n`, 'latin1'));
    expect(index.find(0xabn).file).toBe('f\tg');
    expect(textOf(index)).toBe(kept);
  });

  it('takes a serial number from its own column only', () => {
    expect(
      new CaIndex('V\t300101000000Z\t\t01\t02\t/CN=a\n#V\t300101000000Z\t\t02\tf\t/CN=a\n').find(2n),
    ).toBeUndefined();
  });

  it.each([
    ['too few fields', 'V\t300101000000Z\t\t02\tunknown'],
    ['too many fields', 'V\t300101000000Z\t\t02\tunknown\t/CN=a\tb'],
    ['spaces for tabs', 'V 300101000000Z  02 unknown /CN=a'],
    ['an unknown status', 'X\t300101000000Z\t\t02\tunknown\t/CN=a'],
    ['a revocation with no date', 'R\t300101000000Z\t\t02\tunknown\t/CN=a'],
    ['a valid entry with a date of revocation', 'V\t300101000000Z\t250101000000Z\t02\tunknown\t/CN=a'],
  ])('names the line with %s', (_, line) => {
    expect(() => new CaIndex(SAMPLE + line, { source: 'db' })).toThrow(/line 5 of db is damaged/);
  });

  it('believes neither entry of a serial number that has two', () => {
    const index = new CaIndex(`${SAMPLE}V\t300101000000Z\t\t000a\tunknown\t/CN=b\n`);
    for (let i = 0; i < 40; i++) expect(() => index.find(10n)).toThrow(/line 5 .* also on line 2/);
  });

  it('refuses an entry that would break out of its line', () => {
    const index = new CaIndex(SAMPLE);
    for (const change of [{ subject: '/CN=a\nV' }, { file: 'a\\' }, { status: 'revoked' }])
      expect(() => index.set({ ...index.find(1n), ...change })).toThrow(/cannot go in an index/);
  });

  it('agrees with a plain map through any run of changes and reloads', () => {
    const subjects = ['/CN=a', '/CN=a.', '/CN=*(\\xC3[', '/CN=t\tu'];
    const step = fc.tuple(
      fc.bigInt(-2n, 17n),
      fc.constantFrom('valid', 'expired'),
      fc.constantFrom(...subjects),
      fc.nat(9),
    );
    fc.assert(
      fc.property(fc.array(step, { maxLength: 60, size: 'max' }), (steps) => {
        const model = new Map();
        let index = new CaIndex();
        for (const [serialNumber, status, subject, luck] of steps) {
          const entry = { status, notAfter: new Date(0), serialNumber, file: 'unknown', subject };
          expect(index.find(serialNumber)).toEqual(model.get(serialNumber));
          index.set(entry);
          model.set(serialNumber, entry);
          if (luck === 0) index = new CaIndex(index.toBytes());
          for (const wanted of subjects) {
            const taken = [...model.values()].some((one) => one.status === 'valid' && one.subject === wanted);
            expect(index.findValid(wanted)?.subject).toBe(taken ? wanted : undefined);
          }
        }
        expect([...index]).toEqual([...model.values()]);
      }),
      { numRuns: 30 },
    );
  });

  it('fails only with ERR_MALFORMED on a damaged file', () => {
    const codes = new Set();
    for (const damaged of mutations(SAMPLE)) {
      try {
        Array.from(new CaIndex(damaged));
      } catch (error) {
        codes.add(error.code);
      }
    }
    expect([...codes]).toEqual(['ERR_MALFORMED']);
  });
});
