import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { opensslVerdict, verdict } from './hierarchy.ts';

/**
 * Tests rows of a title, the verdict, a function that makes the scenario and, where OpenSSL's verdict is another by
 * design, the reason. Every other verdict is checked against OpenSSL too.
 */
export function testScenarios(title, rows) {
  const made = new Map();
  const once = (make) => made.get(make) ?? made.set(make, make()).get(make);
  describe(title, () => {
    it.each(rows)('%s: %s', async (_, expected, make) => expect(await verdict(await once(make))).toBe(expected));
  });
  describeWith(OPENSSL, `${title}, by OpenSSL`, () => {
    it.each(rows.filter((row) => row.length === 3))('%s: %s', async (_, expected, make) =>
      expect(opensslVerdict(await once(make))).toBe(expected),
    );
  });
}
