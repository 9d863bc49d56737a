import { X509Certificate } from 'node:crypto';
import { der, Tag } from '@cipherbay/core/asn1';
import { parseConfig } from '@cipherbay/core/config';
import { externalKey } from '@cipherbay/core/keys';
import { CertificateRequest, createRequest, extension, issueCertificate, nameAttribute } from '@cipherbay/pki';
import { CaConfig, createSpkac, Spkac } from '@cipherbay/pki/ca';
import { describe, expect, it } from 'vitest';
import { certificate, inMemory, key, leaf, leafKey, registry, SAVED_AS } from './authority.ts';

const recordIn = async (storage, record) => Buffer.from(await storage.read(record)).toString();
const store = (storage, record, contents) =>
  storage.exclusively((writer) => writer.write(record, Buffer.from(contents)));
const withLastBitFlipped = (bytes) => bytes.with(-1, bytes.at(-1) ^ 1);

describe('issuing', () => {
  it('signs with any key handle, and records what it signed', async () => {
    const remote = externalKey(registry, {
      publicKey: key.publicKey,
      schemes: ['ecdsa'],
      sign: (params, message) => key.sign(params, message),
    });
    const { ca, storage } = inMemory({ key: remote });
    const issued = new X509Certificate((await ca.issue({ ...leaf(), names: ['a.test'] })).der);
    expect(issued.verify(new X509Certificate(certificate.der).publicKey)).toBe(true);
    expect(issued.checkHost('a.test')).toBe('a.test');
    expect(await recordIn(storage, 'index')).toMatch(/^V\t\d{12}Z\t\t01\tunknown\t\/CN=leaf\n$/);
    expect([...storage.certificates.keys()]).toEqual(['01']);
  });

  it("refuses a key that is not the certificate's", () => {
    expect(() => inMemory({ key: leafKey })).toThrow(/does not match/);
  });

  it('refuses a request or an SPKAC whose signature is wrong', async () => {
    const request = await createRequest(registry, { key: leafKey, subject: '/CN=a' });
    const spkac = await createSpkac(registry, { key: leafKey });
    for (const forged of [
      new CertificateRequest(withLastBitFlipped(request.der)),
      new Spkac(withLastBitFlipped(spkac.der)),
    ])
      await expect(inMemory().ca.issue({ request: forged, subject: '/CN=a' })).rejects.toMatchObject({
        code: 'ERR_BAD_SIGNATURE',
      });
  });

  it("copies none of a request's extensions by default", async () => {
    const extensions = [extension('basicConstraints', { ca: true })];
    const request = await createRequest(registry, { key: leafKey, names: ['a.test'], extensions });
    const issued = await inMemory().ca.issue({ request });
    expect(issued.extensions.get('basicConstraints').ca).toBe(false);
    expect(issued.extensions.find('subjectAltName')).toBeUndefined();
  });

  it.each(['copy', 'copyall'])("lets no request overrule the operator's names or ca under %s", async (mode) => {
    const extensions = [extension('basicConstraints', { ca: true })];
    const request = await createRequest(registry, { key: leafKey, names: ['asked.test'], extensions });
    const { ca } = inMemory({ profile: { unsafeCopyExtensions: mode } });
    const issued = async (given) => new X509Certificate((await ca.issue({ request, ...given })).der);
    expect((await issued({})).subjectAltName).toBe('DNS:asked.test');
    expect((await issued({ names: ['given.test'] })).subjectAltName).toBe('DNS:given.test');
    const limited = await ca.issue({ request, ca: { pathLength: 0 } });
    expect(limited.extensions.get('basicConstraints').pathLength).toBe(0);
    expect((await ca.issue({ request, ca: false })).extensions.get('basicConstraints').ca).toBe(false);
  });

  it("puts the operator's names and ca over those of a config's section", async () => {
    const config = parseConfig('[sub]\nbasicConstraints = CA:true\nsubjectAltName = DNS:section.test\n[plain]\n');
    const issued = async (section, given) =>
      (await inMemory({ profile: { extensionsFrom: { config, section } } }).ca.issue({ ...leaf(), ...given }))
        .extensions;
    expect((await issued('sub', {})).get('basicConstraints').ca).toBe(true);
    for (const ca of [false, null, 0, '']) expect((await issued('sub', { ca })).get('basicConstraints').ca).toBe(false);
    expect((await issued('sub', { ca: { pathLength: 0 } })).get('basicConstraints').pathLength).toBe(0);
    expect((await issued('sub', { names: ['given.test'] })).get('subjectAltName')).toMatchObject([
      { value: 'given.test' },
    ]);
    expect((await issued('plain', { ca: true })).get('keyUsage')).toContain('keyCertSign');
  });

  it('refuses an option that is misspelt or misplaced, which would leave its rule unkept', async () => {
    expect(() => inMemory({ policy: { O: 'match' } })).toThrow('unknown CA option "policy"');
    expect(() => inMemory({ profile: { polcy: {} } })).toThrow(/"polcy".*policy/);
    expect(() => inMemory({ profile: { unsafeCopyExtensions: 'none' } })).toThrow(/one of copy, copyall/);
    expect(() => inMemory({ serialNumbers: 'rand' })).toThrow(/one of counter/);
    await expect(inMemory().ca.issue({ ...leaf(), name: 'a.test' })).rejects.toThrow(/"name".*names/);
    await expect(inMemory().ca.createCrl({ day: 1 })).rejects.toThrow(/"day".*days/);
  });

  it('self-signs only for its own key', async () => {
    await expect(inMemory({ certificate: undefined }).ca.issue(leaf())).rejects.toMatchObject({
      code: 'ERR_KEY_MISMATCH',
    });
  });

  it('issues none of a batch in which a subject repeats, and frees a subject on revocation', async () => {
    const { ca, storage } = inMemory({ uniqueSubject: true });
    await expect(ca.issueAll([leaf(), leaf()])).rejects.toThrow(/already a certificate for \/CN=leaf/);
    expect([await recordIn(storage, 'index'), await recordIn(storage, 'serial')]).toEqual(['', '01\n']);
    await ca.revoke(await ca.issue(leaf()));
    expect((await ca.issue(leaf())).serialNumber).toBe(2n);
  });

  it('lets the stored unique_subject override the option', async () => {
    const { ca, storage } = inMemory({ uniqueSubject: true });
    await store(storage, 'attributes', SAVED_AS['UTF-16LE with a BOM and CRLF']('unique_subject = no\n'));
    expect(await ca.issueAll([leaf(), leaf()])).toHaveLength(2);
  });

  it.each(Object.entries(SAVED_AS))('reads a serial file saved with %s', async (_, save) => {
    const { ca, storage } = inMemory();
    await store(storage, 'serial', save('0fff\n'));
    expect((await ca.issue(leaf())).serialNumber).toBe(0xfffn);
    expect(await recordIn(storage, 'serial')).toBe('1000\n');
  });

  it.each(['', '10 00', '1000\n1001\n', '0x10', '-01'])('refuses the serial file %j', async (contents) => {
    const { ca, storage } = inMemory();
    await store(storage, 'serial', contents);
    await expect(ca.issue(leaf())).rejects.toThrow(/serial record/);
  });

  it('refuses a serial number that was wound back', async () => {
    const { ca, storage } = inMemory();
    await ca.issue(leaf());
    await store(storage, 'serial', '01\n');
    await expect(ca.issue(leaf('/CN=other'))).rejects.toThrow(/01 has already been issued/);
  });

  it('keeps the tabs, newlines and controls of a subject inside its field', async () => {
    const { ca, storage } = inMemory();
    await ca.issue(leaf({ CN: 'a\nV\t300101000000Z\t\t99\tx\t\x1b[2J\0\\' }));
    const [line, ...rest] = (await recordIn(storage, 'index')).split('\n');
    expect(rest).toEqual(['']);
    expect(line.split('\t').at(5)).toBe(String.raw`/CN=a\x0AV\x09300101000000Z\x09\x0999\x09x\x09\x1B[2J\x00` + '\\');
  });
});

describe('a policy', () => {
  const policy = { C: 'match', O: 'match', OU: 'optional', CN: 'supplied' };
  const subjectFor = async (subject, rules = {}) =>
    (await inMemory({ profile: { policy, ...rules } }).ca.preview(leaf(subject))).subject;

  it('orders the fields that it names, and drops the others', async () => {
    expect(String(await subjectFor('/CN=a/L=x/O=Example/C=AU'))).toBe('CN=a,O=Example,C=AU');
  });

  it.each([
    ['/C=NZ/O=Example/CN=a', /C field is different .*\(AU\).*\(NZ\)/],
    ['/C=AU/O=Example/O=Other/CN=a', /O field is different/],
    ['/C=AU/CN=a', /O field needed to be supplied/],
    ['/C=AU/O=Example', /CN field needed to be supplied/],
  ])('refuses %s, also when the subject is preserved', async (subject, message) => {
    await expect(subjectFor(subject)).rejects.toThrow(message);
    await expect(subjectFor(subject, { preserveSubject: true })).rejects.toMatchObject({ code: 'ERR_CA_POLICY' });
  });

  it('is refused if a rule is misspelt', async () => {
    await expect(subjectFor('/O=Other', { policy: { O: 'matches' } })).rejects.toThrow('rule for O must be one of');
  });

  it('matches text across string types, and narrows a UniversalString when asked', async () => {
    const wide = { oid: '2.5.4.3', der: der.string('a', Tag.UNIVERSAL_STRING) };
    const rdns = [[nameAttribute('C', 'AU')], [nameAttribute('O', 'Example', [Tag.PRINTABLE_STRING])], [wide]];
    expect((await subjectFor(rdns, { narrowUniversalStrings: true })).rdns[2][0].tag).toBe(Tag.PRINTABLE_STRING);
  });
});

describe('revoking', () => {
  it('lists each revocation once, in order, under a growing CRL number', async () => {
    const { ca } = inMemory();
    const [first, , third] = await ca.issueAll([leaf(), leaf(), leaf()]);
    await ca.revoke(third.serialNumber, { reason: 'superseded' });
    await ca.revoke(first);
    await expect(ca.revoke(first)).rejects.toThrow(/already revoked/);
    const crls = await Promise.all([ca.createCrl(), ca.createCrl()]);
    expect(crls.map((crl) => crl.extensions.get('crlNumber'))).toEqual([1n, 2n]);
    expect(Array.from(crls[0].entries, (entry) => [entry.serialNumber, entry.extensions.get('reasonCode')])).toEqual([
      [1n, undefined],
      [3n, 'superseded'],
    ]);
  });

  it("refuses another CA's certificate, an unknown serial number and a reason that OpenSSL could not read", async () => {
    const { ca } = inMemory();
    await ca.issue(leaf());
    const foreign = await issueCertificate(registry, { key: leafKey, subject: '/CN=leaf', serialNumber: 1n, days: 5 });
    await expect(ca.revoke(foreign)).rejects.toThrow(/was issued by CN=leaf/);
    await expect(ca.revoke(2n)).rejects.toThrow(/not present/);
    await expect(ca.revoke(1n, { reason: 'privilegeWithdrawn' })).rejects.toThrow(/must be one of/);
    expect((await ca.readIndex()).find(1n).status).toBe('valid');
  });

  it('marks only valid entries as expired', async () => {
    const { ca } = inMemory();
    await ca.issueAll([1, 1, 9].map((days) => ({ ...leaf(), days })));
    await ca.revoke(1n);
    await ca.markExpired({ time: new Date(Date.now() + 2 * 86_400_000) });
    expect(Array.from(await ca.readIndex(), ({ status }) => status)).toEqual(['revoked', 'expired', 'valid']);
  });
});

describe('a config', () => {
  it.each([
    ['default_days = soon', /default_days is a whole number/],
    ['', /set default_days/],
    ['default_enddate = 2030-01-01', /end date "2030-01-01" is invalid/],
    ['default_days = 1\ncopy_extensions = yes', /copy_extensions is one of/],
    ['default_days = 1\n[p]\nCN = needed', /not match, supplied or optional/],
  ])('is refused with %j', (lines, message) => {
    const settings = new CaConfig(parseConfig(`[p]\n[c]\npolicy = p\n${lines}`), { section: 'c' });
    expect(() => settings.profile()).toThrow(message);
  });
});
