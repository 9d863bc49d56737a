import { randomBytes, X509Certificate } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { freePort, startPebble } from '../../../../test/support/pebble.js';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { startDns, workplace } from './support.ts';

describeWith({ ...OPENSSL, pebble: 'pebble' }, 'certtool acme, with pebble', () => {
  it('passes each kind of challenge, and renews only what is due', async () => {
    const { cwd, certtool, script, read } = workplace();
    const [httpPort, tlsPort, secret] = [await freePort(), await freePort(), randomBytes(32).toString('base64url')];
    const settings = {
      httpPort,
      tlsPort,
      externalAccountBindingRequired: true,
      externalAccountMACKeys: { team: secret },
    };
    const flags = ['-strict', '-dnsserver', await startDns(join(cwd, 'zone'))];
    const pebble = await startPebble(cwd, settings, { flags, env: { PEBBLE_WFE_NONCEREJECT: '20' } });
    onTestFinished(pebble.stop);
    const acme = (line, expected) =>
      certtool(`acme -server ${pebble.directory} -CAfile pebble.crt -accept 127.0.0.1 ${line}`, expected);
    const certificate = (name) => new X509Certificate(read(`${name}.crt`));

    const byHttp = `a.test 127.0.0.1 -http01_port ${httpPort}`;
    expect(await acme(byHttp, 1)).toMatch(/terms at .*; pass -agree_tos/);
    await acme(`${byHttp} -agree_tos -email a@example.test -eab_id team -eab_key pass:${secret}`);
    const first = certificate('a.test');
    expect(first.subjectAltName).toBe('DNS:a.test, IP Address:127.0.0.1');
    for (const key of ['a.test.key', 'acme-account.key']) expect(statSync(join(cwd, key)).mode & 0o777).toBe(0o600);
    expect(await acme(byHttp)).toMatch(/due for renewal on/);
    await acme(`${byHttp} -force`);
    const second = certificate('a.test');
    expect([second.serialNumber === first.serialNumber, second.publicKey.equals(first.publicKey)]).toEqual([
      false,
      true,
    ]);

    await acme(`b.test -tlsalpn01_port ${tlsPort} -type rsa`);
    expect(certificate('b.test').publicKey.asymmetricKeyType).toBe('rsa');
    await acme(`c.test *.c.test -dns_hook ${script('hook', '[ "$1" = cleanup ] || echo "$2 $3" >>zone')}`);
    expect(certificate('c.test').checkHost('x.c.test')).toBe('*.c.test');

    expect(await acme(`a.test d.test -http01_port ${await freePort()}`, 1)).toMatch(/connection: /);
    expect(certificate('a.test').serialNumber).toBe(second.serialNumber);
  });
});
