import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { watch } from '../../../test/support/watch.js';
import { certificateFor, SOFTHSM, SOFTHSM_MODULE, tokenWith, uri } from '../../engine-hw/test/pkcs11/softhsm.ts';
import { mid, responderOf, root } from '../../pki/test/ocsp/parties.ts';
import { issue, registry } from '../../pki/test/verify/hierarchy.ts';
import { BIN, cipherbay, expectSame, refusal, run } from './cli.ts';

const INDEX = [
  'V\t400101000000Z\t\t01',
  'R\t400101000000Z\t250101000000Z,keyTime,20240101000000Z\t02',
  'R\t400101000000Z\t250101000000Z,holdInstruction,holdInstructionReject\t03',
  'R\t400101000000Z\t250101000000Z\t04',
]
  .map((line, at) => `${line}\tunknown\t/CN=${at}\n`)
  .join('');

const holders = {
  root,
  mid,
  leaf: await issue(mid, 'leaf', { serialNumber: 1n, names: ['127.0.0.1'] }),
  delegate: await responderOf(mid, { spec: { type: 'rsa', bits: 2048 } }),
};
const files = { 'index.txt': INDEX, cas: mid.certificate.toPem() + root.certificate.toPem() };
for (const [name, { key, certificate }] of Object.entries(holders))
  files[name] = certificate.toPem() + Buffer.from(await writePrivateKey(registry, key));

const ASK = '-issuer mid -cert leaf -serial 2 -sha512 -serial 3 -serial 0x4 -serial -9';
const RESPOND = '-index index.txt -CA mid -rsigner';
const ocsp = (line) => ['ocsp', ...line.trim().split(/ +/)];
const env = { ...process.env, no_proxy: '127.0.0.1', PKCS11_MODULE_PATH: SOFTHSM_MODULE };

let options;
const write = (name, contents) => writeFileSync(join(options.cwd, name), contents);
const read = (name) => readFileSync(join(options.cwd, name));
beforeEach(() => {
  options = { cwd: scratchFolder(), env };
  for (const [name, contents] of Object.entries(files)) write(name, contents);
});

function start(line) {
  const running = watch(process.execPath, [BIN, ...ocsp(line)], options);
  onTestFinished(() => running.stop());
  return running;
}

async function listening(server) {
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${server.address().port}`;
}

describeWith(OPENSSL, 'ocsp', () => {
  it('writes and prints requests as OpenSSL does, and signs them', () => {
    expectSame(ocsp(`${ASK} -no_nonce -req_text`), options);
    cipherbay(ocsp(`${ASK} -no_nonce -reqout ours`), options);
    openssl(ocsp(`${ASK} -no_nonce -reqout theirs`), options);
    expect(read('ours')).toEqual(read('theirs'));
    // RSA signatures are deterministic.
    cipherbay(ocsp('-reqin theirs -signer delegate -sign_other cas -reqout ours'), options);
    openssl(ocsp('-reqin theirs -signer delegate -sign_other cas -reqout signed'), options);
    expect(read('ours')).toEqual(read('signed'));
    expectSame(ocsp('-reqin signed -text'), options);
  });

  it.each([
    'mid -resp_no_certs',
    'delegate -resp_key_id -ndays 1 -nmin 5 -rother cas',
    'delegate -rmd sha384 -rsigopt rsa_padding_mode:pss',
  ])('makes the response that OpenSSL makes with -rsigner %s', (flags) => {
    openssl(ocsp(`${ASK} -reqout q`), options);
    const [ours, theirs] = [cipherbay, openssl].map((tool, at) => {
      tool(ocsp(`${RESPOND} ${flags} -reqin q -respout r${at}`), options);
      const text = String(openssl(ocsp(`-reqin q -respin r${at} -issuer mid -CAfile cas -resp_text`), options));
      return text.replaceAll(/\w+ +\d+ [\d:]+ \d{4} GMT|^ {8}[\da-f:]+\n/gm, '');
    });
    expect(ours).toBe(theirs);
    expectSame(ocsp('-reqin q -respin r1 -issuer mid -CAfile cas -text'), options);
  });

  it.each([
    ['delegate', `${ASK} -CAfile cas`, 0],
    ['delegate', `${ASK} -serial 77 -CAfile cas`, 1],
    ['delegate', ASK, 1],
    ['delegate', '-CAfile root', 1],
    ['delegate', '-CAfile root -verify_other mid', 0],
    ['delegate -rother mid', '-CAfile root -no_chain', 1],
    ['delegate', '-CAfile cas -no_intern', 1],
    ['delegate -badsig', '-CAfile cas', 1],
    ['delegate -badsig', '-CAfile cas -no_signature_verify', 0],
    ['delegate', '-no_cert_verify', 0],
    ['leaf', `${ASK} -CAfile cas`, 1],
    ['leaf', '-CAfile cas -no_cert_checks', 0],
    ['leaf -resp_no_certs', '-VAfile leaf', 0],
    ['leaf', '-verify_other leaf -trust_other', 0],
    ['mid -resp_no_certs', `${ASK} -CAfile root`, 0],
  ])('judges a response by %s under %s as OpenSSL does', (signer, flags, status) => {
    openssl(ocsp(`${RESPOND} ${signer} ${ASK} -ndays 1 -respout r`), options);
    const args = ocsp(`-respin r -no_nonce -no-CApath -no-CAstore ${flags}`);
    const outcomes = [run(args, options), spawnSync('openssl', args, options)];
    expect(outcomes.map((outcome) => outcome.status)).toEqual([status, status]);
    expect(String(outcomes[0].stdout)).toBe(String(outcomes[1].stdout));
  });

  it('does not trust a CA for being the -issuer', () => {
    cipherbay(ocsp(`${RESPOND} mid ${ASK} -respout r`), options);
    const { status, stderr } = run(ocsp(`-respin r -no_nonce ${ASK}`), options);
    expect([status, String(stderr)]).toEqual([1, expect.stringMatching(/certificate is not trusted/)]);
  });

  it('dates its answers by -ndays and -nmin, and names certificates by -rcid', () => {
    cipherbay(ocsp(`${RESPOND} mid -issuer mid -serial 1 -ndays 1 -nmin 5 -rcid sha256 -respout r`), options);
    const text = String(openssl(ocsp('-respin r -issuer mid -sha256 -serial 1 -no_nonce -CAfile cas'), options));
    const [, from, until] = /^1: good\s+This Update: (.*)\s+Next Update: (.*)/.exec(text);
    expect((Date.parse(until) - Date.parse(from)) / 60_000).toBe(24 * 60 + 5);
  });

  it('refuses a replayed response and an error response, and keeps the file of -respout', () => {
    openssl(ocsp(`${RESPOND} mid ${ASK} -respout r`), options);
    write('staple', 'old');
    expect(refusal(ocsp(`${ASK} -respin r -respout staple`), options)).toMatch(/Nonce Verify error/);
    expect(String(read('staple'))).toBe('old');
    write('r', Uint8Array.of(0x30, 3, 10, 1, 3));
    const { status, stdout } = run(ocsp('-respin r'), options);
    expect([status, String(stdout)]).toEqual([1, 'Responder Error: trylater (3)\n']);
  });

  it('prints its verdict as JSON', () => {
    openssl(ocsp(`${RESPOND} mid ${ASK} -respout r`), options);
    const { verified, statuses, request, response } = JSON.parse(
      cipherbay(ocsp(`${ASK} -respin r -no_nonce -CAfile cas -json`), options),
    );
    expect([verified, request.queries.length]).toEqual([true, 5]);
    expect(statuses.map(({ status }) => status)).toEqual(['good', 'revoked', 'revoked', 'revoked', 'unknown']);
    expect(response.answers[1]).toMatchObject({ serialNumber: '02', revocation: { reason: 'keyCompromise' } });
  });

  it.each([
    ['-cert leaf -issuer mid', /-issuer goes before/],
    ['-issuer mid -serial 1 -sha256', /digest goes before/],
    ['-issuer mid -serial 1g', /-serial takes/],
    ['-text', /no request/],
    ['-index index.txt -issuer mid -serial 1', /needs -CA/],
  ])('explains what is wrong with %s', (line, message) => {
    expect(refusal(ocsp(line), options)).toMatch(message);
  });

  it('serves OpenSSL, follows the index, outlives a bad request and keeps a log', async () => {
    const server = start(`${RESPOND} delegate -port 127.0.0.1:0 -nrequest 3 -text -out log`);
    const [, at] = await server.until(/ACCEPT (127\.0\.0\.1:\d+) PID/);
    const ask = () => String(openssl(ocsp(`-issuer mid -cert leaf -CAfile cas -url http://${at}`), options));
    expect(ask()).toMatch(/^leaf: good/);
    await fetch(`http://${at}`, { method: 'POST', body: 'nonsense' });
    write('index.txt', INDEX.replace(/^V(\t\w+\t)/, 'R$1250101000000Z'));
    expect(ask()).toMatch(/^leaf: revoked/);
    expect(await server.ended).toBe(0);
    expect(String(read('log'))).toMatch(/Cert Status: good.*malformedrequest.*Cert Status: revoked/s);
  });

  /** OpenSSL's own server cannot be kept to loopback, so it answers behind ours. */
  const seen = [];
  async function viaOpenssl(request, reply) {
    seen.push(`${request.url} ${request.headers.host}`);
    write('q', Buffer.concat(await request.toArray()));
    openssl(ocsp(`${RESPOND} delegate -reqin q -respout r`), options);
    reply.end(read('r'));
  }

  it("asks OpenSSL's responder, with a path and a Host header of the user's choice", async () => {
    const at = await listening(createServer(viaOpenssl));
    const client = start(`${ASK} -CAfile cas -host ${at} -path status -header Host=ocsp.test`);
    expect(await client.ended).toBe(0);
    expect(client.output).toMatch(/leaf: good.*2: revoked/s);
    expect(seen.at(-1)).toBe('/status ocsp.test');
  });

  it('asks over HTTPS through a proxy, and checks the server', async () => {
    const secure = createHttpsServer({ key: files.leaf, cert: files.leaf }, viaOpenssl);
    const at = await listening(secure);
    const tunnels = [];
    const proxy = createServer().on('connect', (request, socket) => {
      tunnels.push(request.url);
      const onward = connect(secure.address().port, '127.0.0.1').on('error', () => socket.destroy());
      socket.on('error', () => onward.destroy()).write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(onward).pipe(socket);
    });
    const route = `${ASK} -url https://${at} -proxy ${await listening(proxy)} -no_proxy none.test`;
    const [trusting, wary] = [start(`${route} -CAfile cas`), start(route)];
    expect([await trusting.ended, await wary.ended]).toEqual([0, 1]);
    expect(trusting.output).toMatch(/leaf: good/);
    expect(wary.output).toMatch(/not trusted/);
    expect(tunnels).toEqual([at, at]);
  });
});

describeWith(SOFTHSM, 'ocsp with a token', () => {
  const copyToken = tokenWith(['p256']);

  it('signs responses to clients that ask at once', async () => {
    copyToken();
    options.env = { ...env, SOFTHSM2_CONF: process.env.SOFTHSM2_CONF };
    write('va', certificateFor('p256'));
    const server = start(`${RESPOND} va -rkey ${uri('p256')} -url http://127.0.0.1:0`);
    const [, at] = await server.until(/ACCEPT (127\.0\.0\.1:\d+) PID/);
    const clients = [1, 2, 3, 4].map(() => watch('openssl', ocsp(`${ASK} -VAfile va -url http://${at}`), options));
    expect(await Promise.all(clients.map(({ ended }) => ended))).toEqual([0, 0, 0, 0]);
    expect(clients[0].output).toMatch(/leaf: good/);
  });
});
