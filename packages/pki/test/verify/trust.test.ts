import { readdirSync, readlinkSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { verifyCertificate } from '@cipherbay/pki';
import { rehash, systemTrust, trustDirectory, trustFile } from '@cipherbay/pki/node';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../../test/support/system.ts';
import { crlBy, issue, issueCa, registry } from './hierarchy.ts';

const root = await issueCa(undefined, 'Root');
const twin = await issueCa(undefined, 'Root');
const { certificate: leaf } = await issue(root, 'leaf');
const crl = await crlBy(root, { revoked: [leaf] });

const numberWith = async (trust, options) =>
  (await verifyCertificate(registry, leaf, { trust, ...options })).failure?.number;

function folderOf(files) {
  const folder = scratchFolder();
  for (const [name, objects] of Object.entries(files))
    writeFileSync(
      join(folder, name),
      [objects]
        .flat()
        .map((object) => object.toPem())
        .join(''),
    );
  return folder;
}

afterEach(() => void vi.unstubAllEnvs().restoreAllMocks());

describe('trust', () => {
  it('comes from a file, whose CRLs count too', async () => {
    const folder = folderOf({ roots: root.certificate, both: [root.certificate, crl] });
    expect(await numberWith(trustFile(join(folder, 'roots')))).toBeUndefined();
    expect(await numberWith(trustFile(join(folder, 'both')))).toBe(23);
  });

  it('follows changes to a hashed directory', async () => {
    const folder = folderOf({ 'a.pem': twin.certificate, 'b.crt': root.certificate });
    const trust = trustDirectory(folder);
    expect(await numberWith(trust)).toBe(20);
    rehash(registry, folder);
    expect(await numberWith(trust)).toBeUndefined();
    writeFileSync(join(folder, 'list.crl'), crl.der);
    rehash(registry, folder);
    expect(await numberWith(trust)).toBe(23);
  });

  it('passes over a file of another kind in a hashed directory', async () => {
    const hash = root.certificate.subject.hash(registry);
    const folder = folderOf({ [`${hash}.0`]: [], [`${hash}.1`]: root.certificate });
    expect(await numberWith(trustDirectory(folder))).toBeUndefined();
  });

  it.each([
    ['is empty', (path) => writeFileSync(path, '')],
    ['is cut short', (path) => writeFileSync(path, crl.der.subarray(0, 90))],
    ['holds a certificate', (path) => writeFileSync(path, root.certificate.toPem())],
    ['is a link to nothing', (path) => symlinkSync('gone.crl', path)],
  ])('fails, and names the file, where a CRL in a hashed directory %s', async (_, spoil) => {
    const hash = root.certificate.subject.hash(registry);
    const folder = folderOf({ [`${hash}.0`]: root.certificate });
    spoil(join(folder, `${hash}.r0`));
    const trust = trustDirectory(folder);
    expect((await verifyCertificate(registry, leaf, { trust })).failure.detail).toContain(`${hash}.r0 is damaged`);
    expect(await numberWith(trust, { revocation: 'none' })).toBeUndefined();
  });

  it('of the system has NODE_EXTRA_CA_CERTS added, and warns if that cannot be read', async () => {
    const folder = folderOf({ extra: root.certificate, twin: twin.certificate });
    vi.stubEnv('SSL_CERT_FILE', join(folder, 'twin')).stubEnv('NODE_EXTRA_CA_CERTS', join(folder, 'extra'));
    expect(systemTrust().certificates).toHaveLength(2);
    expect(await numberWith(systemTrust())).toBeUndefined();
    expect(systemTrust({ file: false }).certificates).toEqual([]);
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    vi.stubEnv('NODE_EXTRA_CA_CERTS', join(folder, 'none'));
    expect(systemTrust().certificates).toHaveLength(1);
    expect(warn).toHaveBeenCalledWith(expect.stringContaining('NODE_EXTRA_CA_CERTS'));
  });

  it("of Windows is the platform's store or else Node's roots, and nothing under /etc", () => {
    const rootCertificates = [twin.certificate.toPem()];
    vi.stubEnv('SSL_CERT_FILE', '').stubEnv('SSL_CERT_DIR', '').stubEnv('NODE_EXTRA_CA_CERTS', '');
    vi.spyOn(process, 'platform', 'get').mockReturnValue('win32');
    const trusted = (tls) => {
      vi.spyOn(process, 'getBuiltinModule').mockReturnValue(tls);
      return systemTrust().certificates.map((certificate) => certificate.toPem());
    };
    const store = [root.certificate.toPem()];
    expect(trusted({ rootCertificates, getCACertificates: () => ['damaged', ...store] })).toEqual(store);
    expect(trusted({ rootCertificates })).toEqual(rootCertificates);
  });

  it('of the system follows SSL_CERT_FILE', async () => {
    vi.stubEnv('SSL_CERT_FILE', '').stubEnv('SSL_CERT_DIR', '');
    expect(systemTrust().certificates.length).toBeGreaterThan(0);
    expect(await numberWith(systemTrust())).toBe(20);
    vi.stubEnv('SSL_CERT_FILE', join(folderOf({ roots: root.certificate }), 'roots'));
    expect(await numberWith(systemTrust())).toBeUndefined();
  });
});

describeWith(OPENSSL, 'rehash', () => {
  it('makes the links that OpenSSL makes', () => {
    const [ours, theirs] = [1, 2].map(() => {
      const folder = folderOf({
        'a.pem': root.certificate,
        'copy.pem': root.certificate,
        'l.cer': leaf,
        'l.crl': crl,
        'two.pem': [leaf, crl],
        other: leaf,
      });
      symlinkSync('gone.pem', join(folder, '01234567.0'));
      return folder;
    });
    const links = (folder) =>
      readdirSync(folder)
        .filter((name) => /\d$/.test(name))
        .map((name) => [name, readlinkSync(join(folder, name)).replace('copy', 'a')]);
    expect(rehash(registry, ours, { hashes: 'both' }).skipped.map(({ file }) => file)).toEqual(['copy.pem', 'two.pem']);
    openssl(['rehash', '-compat', theirs]);
    expect(links(ours)).toEqual(links(theirs));
  });
});
