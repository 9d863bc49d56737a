import { generateKey, importPublicKey } from '@cipherbay/core/keys';
import { issueCertificate } from '@cipherbay/pki';
import { CertificateAuthority } from '@cipherbay/pki/ca';
import { describe, expect, it } from 'vitest';
import { certificate, key, leaf, leafKey, registry } from './authority.ts';

export const all = async (items) => {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
};
const sorted = (codes) => codes.toSorted((a, b) => (a < b ? -1 : 1));
const serials = (list) => list.map(({ serialNumber }) => serialNumber);
const codeOf = (pending) =>
  pending.then(
    () => 'done',
    ({ code }) => code,
  );

/** What every store must do. `open` makes an empty one, and returns a function that gives another user of it. */
export function storeContract(open) {
  async function fresh(options = {}) {
    const user = await open();
    const another = (more) =>
      new CertificateAuthority(registry, { storage: user().storage, certificate, key, ...options, ...more });
    return { ca: another(), another };
  }

  describe('records', () => {
    it('are found by serial number, subject, key and end, in the order of issue', async () => {
      const { ca, another } = await fresh({ serialNumbers: 'random' });
      const { publicKey } = await generateKey(registry, { type: 'ed25519' });
      const [a, b, c] = [
        await ca.issue({ ...leaf('/CN=a'), days: 1 }),
        await ca.issue({ subject: '/CN=b', publicKey }),
        await ca.issue({ subject: '/CN=a', publicKey }),
      ];
      const reader = another();
      const found = async (query) => serials(await all(reader.entries(query)));
      expect(await reader.find(b.serialNumber)).toEqual({
        status: 'valid',
        notAfter: b.notAfter,
        serialNumber: b.serialNumber,
        file: 'unknown',
        subject: '/CN=b',
      });
      expect(await reader.find(5n)).toBeUndefined();
      expect((await reader.findCertificate(c.serialNumber)).der).toEqual(c.der);
      expect(await found()).toEqual(serials([a, b, c]));
      expect(await found({ subject: '/CN=a' })).toEqual(serials([a, c]));
      expect(await found({ publicKey: b.publicKeyInfo })).toEqual(serials([b, c]));
      expect(await found({ endsBefore: b.notAfter })).toEqual(serials([a]));
      expect(serials([...(await reader.readIndex())])).toEqual(serials([a, b, c]));
    });

    it('keep a subject that looks like SQL or an escape as text', async () => {
      const { ca } = await fresh();
      const { serialNumber } = await ca.issue(leaf({ CN: `'); DROP TABLE x; -- %41 $1 "\\ é` }));
      const { subject } = await ca.find(serialNumber);
      expect(subject).toBe(String.raw`/CN='); DROP TABLE x; -- %41 $1 "\ \xC3\xA9`);
      expect(serials(await all(ca.entries({ subject })))).toEqual([serialNumber]);
    });

    it('get distinct serial numbers from users who issue at once', async () => {
      const { ca, another } = await fresh();
      const users = [ca, another(), another()];
      const issued = await Promise.all(Array.from({ length: 30 }, (_, n) => users[n % 3].issue(leaf())));
      expect(new Set(serials(issued)).size).toBe(30);
      expect(new Set(serials(await all(ca.entries())))).toEqual(new Set(serials(issued)));
    });

    it('refuse a serial number twice, and then keep none of the batch', async () => {
      const { ca } = await fresh();
      const outside = await issueCertificate(registry, { ...leaf(), issuer: certificate, key, serialNumber: 2n });
      await ca.register(outside);
      await expect(ca.register(outside)).rejects.toThrow(/02 has already been issued/);
      await expect(ca.issueAll([leaf(), leaf()])).rejects.toThrow(/02 has already been issued/);
      expect(serials(await all(ca.entries()))).toEqual([2n]);
    });

    it('give a unique subject to one of those who race for it, and others go on', async () => {
      const { ca, another } = await fresh({ uniqueSubject: true });
      const racing = [ca, ca, another(), another()].map((user) => codeOf(user.issue(leaf('/CN=one'))));
      const bystander = ca.issue(leaf('/CN=other'));
      expect(sorted(await Promise.all(racing))).toEqual([...Array(3).fill('ERR_CA_DATABASE'), 'done']);
      expect(await ca.hasUniqueSubjects()).toBe(true);
      expect((await ca.find((await bystander).serialNumber)).status).toBe('valid');
    });

    it('are revoked once, with the details, even by those who race', async () => {
      const { ca, another } = await fresh();
      const [issued, unrecorded] = [
        await ca.issue(leaf()),
        await issueCertificate(registry, { ...leaf(), issuer: certificate, key }),
      ];
      const revocation = {
        date: new Date('2031-02-03Z'),
        reason: 'keyCompromise',
        invalidityDate: new Date('2030-01-01Z'),
      };
      for (const target of [issued, unrecorded]) {
        const outcomes = await Promise.all([ca, another()].map((user) => codeOf(user.revoke(target, revocation))));
        expect(sorted(outcomes)).toEqual(['ERR_CA_DATABASE', 'done']);
        expect(await another().find(target.serialNumber)).toMatchObject({ status: 'revoked', revocation });
      }
      await expect(ca.revoke(99n)).rejects.toThrow(/not present/);
      await expect(ca.revoke(await ca.issue(leaf()), { reason: 'aACompromise' })).rejects.toThrow(/must be one of/);
      expect(await ca.countRevoked()).toBe(2);
    });

    it('keep a compromised key from being certified again, in any form of its point', async () => {
      const { ca, another } = await fresh({ refuseCompromisedKeys: true });
      await ca.revoke((await ca.issue(leaf())).serialNumber, { reason: 'superseded' });
      await ca.revoke((await ca.issue(leaf())).serialNumber, { reason: 'keyCompromise' });
      const { data } = leafKey.publicKey;

      const compressed = importPublicKey(registry, { ...data, encoding: { pointForm: 'compressed' } });
      for (const publicKey of [leafKey.publicKey, compressed])
        expect(await codeOf(another().issue({ subject: '/CN=b', publicKey }))).toBe('ERR_KEY_COMPROMISED');
      expect(await codeOf(ca.issue({ subject: '/CN=b', publicKey: key.publicKey }))).toBe('done');
      expect(await codeOf(another({ refuseCompromisedKeys: false }).issue(leaf()))).toBe('done');
    });

    it('expire only where they are valid and past their end', async () => {
      const { ca } = await fresh();
      const [short, revoked] = await ca.issueAll([1, 1, 9].map((days) => ({ ...leaf(), days })));
      await ca.revoke(revoked);
      expect(serials(await ca.markExpired({ time: new Date(Date.now() + 3 * 86_400_000) }))).toEqual(serials([short]));
      expect((await all(ca.entries())).map(({ status }) => status)).toEqual(['expired', 'revoked', 'valid']);
    });

    it('make CRLs in which a higher number never lists less', async () => {
      const { ca, another } = await fresh({ serialNumbers: 'random' });
      const issued = await ca.issueAll(Array.from({ length: 8 }, () => leaf()));
      const crls = await Promise.all(
        issued.map((one) =>
          another()
            .revoke(one)
            .then(() => another().createCrl()),
        ),
      );
      const numberOf = (crl) => Number(crl.extensions.get('crlNumber'));
      crls.sort((a, b) => numberOf(a) - numberOf(b));
      expect(crls.map(numberOf)).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
      const sizes = crls.map(({ entries }) => entries.size);
      expect(sizes).toEqual(sizes.toSorted((a, b) => a - b));
      expect(serials([...crls[7].entries])).toEqual(serials(issued).sort((a, b) => (a < b ? -1 : 1)));
    });

    it('stay as they were for a call that is cancelled', async () => {
      const { ca } = await fresh();
      const issued = await ca.issue(leaf());
      const signal = AbortSignal.abort();
      expect(await codeOf(ca.issue(leaf(), { signal }))).toBe('ERR_ABORTED');
      expect(await codeOf(ca.revoke(issued, { signal }))).toBe('ERR_ABORTED');
      expect((await all(ca.entries())).map(({ status }) => status)).toEqual(['valid']);
    });
  });

  describe('shared state', () => {
    it('changes only from the text that was expected', async () => {
      const user = await open();
      const [a, b] = [user().state, user().state];
      expect(await a.swap('order/1', undefined, 'pending é')).toBe(true);
      expect(await b.swap('order/1', undefined, 'x')).toBe(false);
      expect(await b.swap('order/1', 'other', 'x')).toBe(false);
      const racing = await Promise.all([a, b, a, b].map((state, n) => state.swap('order/1', 'pending é', `won ${n}`)));
      expect(racing.filter(Boolean)).toHaveLength(1);
      const value = `won ${racing.indexOf(true)}`;
      expect(await b.get('order/1')).toBe(value);
      expect(await a.swap('order/1', value, undefined)).toBe(true);
      expect(await b.get('order/1')).toBeUndefined();
    });

    it('treats what has expired as absent, and purges nothing else', async () => {
      const { state } = (await open())();
      const expires = new Date(Date.now() + 3_600_123);
      await state.swap('old', undefined, '1', { expires: new Date(Date.now() - 1000) });
      await state.swap('later', undefined, '2', { expires });
      await state.swap('never', undefined, '3');
      expect([await state.get('old'), await state.swap('old', '1', 'x')]).toEqual([undefined, false]);
      await state.purge();
      expect(await all(state.entries())).toEqual([
        { key: 'later', value: '2', expires },
        { key: 'never', value: '3' },
      ]);
      expect(await state.swap('old', undefined, 'new')).toBe(true);
    });
  });
}
