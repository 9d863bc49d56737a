import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { CaDirectory } from '@cipherbay/pki/node';
import { expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../../../test/support/pebble.js';
import { describeWith, OPENSSL } from '../../../../test/support/system.ts';
import { startDns, workplace } from './support.ts';

describeWith({ ...OPENSSL, lego: 'lego' }, 'certtool serve, under lego', () => {
  it('validates by HTTP and by ALPN, and says in CRL and OCSP what it has revoked', async () => {
    const { cwd, certtool, serve, run, peer, read } = workplace();
    const [http, tls, plain] = [await freePort(), await freePort(), await freePort()];
    const secret = randomBytes(32).toString('base64url');
    writeFileSync(join(cwd, 'eab'), `\ufeff# one a team\r\nteam = ${secret}\r\n`, 'utf16le');
    await certtool('root');
    await certtool('intermediate Issuing');
    expect(await certtool('serve -accept 127.0.0.1:0', 1)).toMatch(/needs -allow/);
    const dns = await startDns(join(cwd, 'zone'));
    const ports = `-http01_port ${http} -tlsalpn01_port ${tls} -http_accept 127.0.0.1:${plain} -dns_server ${dns}`;
    const server = await serve(`-ca Issuing -name 127.0.0.1 -allow *.example.test -eab eab -hours 12 ${ports}`);
    const lego = (line, expected) =>
      run(
        'lego',
        `--server ${server.directory} --path lego -a -m a@example.test --eab --kid team --hmac ${secret} ${line}`,
        expected,
      );
    const byHttp = `--http --http.port 127.0.0.1:${http}`;
    await lego(`${byHttp} -d a.example.test -d b.example.test run`);
    await lego(`--tls --tls.port 127.0.0.1:${tls} -k rsa2048 -d c.example.test run`);
    expect(await lego(`${byHttp} -d other.test run`, 1)).toMatch(/rejectedIdentifier/);
    await lego(`${byHttp} -d a.example.test revoke --keep --reason 4`);

    const [revoked, good] = ['a', 'c'].map((name) => `lego/certificates/${name}.example.test.crt`);
    const verify = (file) => `verify -CAfile ca/cacert.pem -untrusted ${file} -crl_check -crl_download ${file}`;
    await run('openssl', verify(good));
    expect(await run('openssl', verify(revoked), 2)).toMatch(/certificate revoked/);
    const ask = `ocsp -CAfile ca/cacert.pem -issuer Issuing/cacert.pem -cert ${good} -cert ${revoked}`;
    const answer = await run('openssl', `${ask} -url ${peer(`x509 -noout -ocsp_uri -in ${good}`).trim()}`);
    expect(answer).toMatch(/c.example.test.crt: good[^]*a.example.test.crt: revoked[^]*superseded/);
    expect(answer).toContain('Response verify OK');
    expect(() => peer(`x509 -noout -checkend ${12 * 3600} -in ${good}`)).toThrow();

    const get = (path, init) => fetch(`http://127.0.0.1:${plain}${path}`, init);
    expect(
      await Promise.all(
        ['/health', '/ca.crt', '/acme/directory', '/tsa', '/x'].map(async (path) => (await get(path)).status),
      ),
    ).toEqual([200, 200, 403, 405, 404]);
    peer('ts -query -data eab -cert -out query');
    const stamp = await get('/tsa', { method: 'POST', body: read('query') });
    writeFileSync(join(cwd, 'stamp'), Buffer.from(await stamp.arrayBuffer()));
    expect(peer('ts -verify -queryfile query -in stamp -CAfile ca/cacert.pem')).toMatch(/OK/);
    expect(server.output).toMatch(
      /issued \w+ to account \w+ for a.example.test, b.example.test\n[^]*refused new-order.*other.test\n[^]*revoked/,
    );
    expect(server.output).not.toContain(secret);
  });
});

describeWith({ ...OPENSSL, certbot: 'certbot' }, 'certtool serve, under certbot', () => {
  it('gives a wildcard by DNS, and renews by HTTP for the same account after a restart', async () => {
    const { cwd, certtool, serve, run, peer, script } = workplace();
    const [port, http] = [await freePort(), await freePort()];
    await certtool('root');
    const flags = `-accept 127.0.0.1:${port} -name 127.0.0.1 -allow *.example.test -allow example.test -http01_port ${http} -dns_server ${await startDns(join(cwd, 'zone'))}`;
    const first = await serve(flags);
    const folders = '--config-dir config --work-dir work --logs-dir logs';
    const certbot = (line) =>
      run(
        'certbot',
        `certonly -n --agree-tos --register-unsafely-without-email --server ${first.directory} ${folders} ${line}`,
      );
    const hook = script('hook', 'echo "_acme-challenge.$CERTBOT_DOMAIN $CERTBOT_VALIDATION" >>zone');
    await certbot(`--manual --preferred-challenges dns --manual-auth-hook ${hook} -d example.test -d *.example.test`);
    expect(
      peer('verify -CAfile ca/cacert.pem -verify_hostname x.example.test config/live/example.test/cert.pem'),
    ).toMatch(/OK/);
    expect(await first.stop()).toBe(0);
    const second = await serve(flags);
    await certbot(
      `--standalone --http-01-address 127.0.0.1 --http-01-port ${http} --force-renewal --cert-name example.test -d example.test`,
    );
    expect(/to account (\w+)/.exec(second.output)[1]).toBe(/to account (\w+)/.exec(first.output)[1]);
  });
});

it('certtool serve finishes a validation that has begun before it obeys SIGTERM', async () => {
  const { cwd, certtool, serve, read } = workplace();
  await certtool('root');
  let release;
  const stopping = new Promise((resolve) => (release = resolve));
  const web = createServer(({ url }, response) => void stopping.then(() => response.end(read(`.${url}`))));
  await once(web.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void web.close());
  const flags = `-accept 127.0.0.1:${await freePort()} -name 127.0.0.1 -allow 127.0.0.1 -http01_port ${web.address().port}`;
  const first = await serve(flags);
  const ordering = certtool(`acme 127.0.0.1 -server ${first.directory} -CAfile ca/cacert.pem -webroot ${cwd}`).catch(
    () => {},
  );
  await once(web, 'request');
  first.child.kill('SIGTERM');
  await first.until(/Finishing/);
  release();
  expect(await first.ended).toBe(0);
  const orders = [];
  for await (const { key, value } of new CaDirectory(join(cwd, 'ca')).state().entries())
    if (key.includes('/order/')) orders.push(JSON.parse(value));
  expect(orders).toMatchObject([{ authorizations: [{ status: 'valid' }] }]);
  await serve(flags);
  await ordering;
});

it('certtool serve does not start on a CA that could not renew, or could not issue', async () => {
  const { cwd, certtool, read } = workplace();
  const refusal = () => certtool('serve -accept 127.0.0.1:0 -allow a.test', 1);
  await certtool('root');
  writeFileSync(join(cwd, 'ca/index.txt.attr'), 'unique_subject = yes\n');
  expect(await refusal()).toMatch(/could renew none.*unique_subject = no/);
  writeFileSync(join(cwd, 'ca/openssl.cnf'), String(read('ca/openssl.cnf')).replace('O = optional', 'O = supplied'));
  expect(await refusal()).toMatch(/the O field .*optional/);
});

it('certtool serve names the line of a fault in its -eab file, and shows no key', async () => {
  const { cwd, certtool } = workplace();
  const key = `${'s3cret'.repeat(7)}A=`;
  await certtool('root');
  for (const line of [key, `${key.slice(0, -1)} = team`, `a = ${key}`, '[more]']) {
    writeFileSync(join(cwd, 'eab'), `a = ${key}\n${line}\n`);
    const said = await certtool('serve -accept 127.0.0.1:0 -allow a.test -eab eab', 1);
    expect([/eab, line 2/.test(said), said.includes('s3cret')], said).toEqual([true, false]);
  }
});
