import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { encodeMessage, signMessage, verifyMessage } from '@cipherbay/pki/cms';
import { TimestampRequest, TimestampToken } from '@cipherbay/pki/timestamp';
import { beforeEach, expect, it } from 'vitest';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { answer, mid, root, STAMPING, trust, tsa } from '../../pki/test/timestamp/parties.ts';
import { issue, registry } from '../../pki/test/verify/hierarchy.ts';
import { cipherbay, expectSame, refusal, run } from './cli.ts';

const CONFIG = `oid_section = names
[names]
usual = 1.2.3.4.1
other = 1.2.3.4.2
[tsa]
default_tsa = full
[full]
serial = serial
crypto_device = builtin
signer_cert = rsa
signer_key = rsa
certs = mid
signer_digest = sha256
default_policy = usual
other_policies = other, 1.2.9
digests = sha1, sha256
accuracy = secs:1, microsecs:100
clock_precision_digits = 6
ordering = yes
tsa_name = yes
ess_cert_id_chain = yes
[bare]
serial = serial
digests = sha256
ess_cert_id_alg = sha384
`;

const rsa = await issue(mid, 'RSA', { ...STAMPING, spec: { type: 'rsa', bits: 2048 } });
const files = { config: CONFIG, data: 'the document' };
for (const [name, { key, certificate }] of Object.entries({ root, mid, ec: tsa, rsa }))
  files[name] = certificate.toPem() + Buffer.from(await writePrivateKey(registry, key));

let options;
const write = (name, contents) => writeFileSync(join(options.cwd, name), contents);
const read = (name) => readFileSync(join(options.cwd, name));
beforeEach(() => {
  options = { cwd: scratchFolder() };
  for (const [name, contents] of Object.entries(files)) write(name, contents);
});

const ts = (line) => ['ts', ...line.split(' ')];
const [ours, theirs] = [cipherbay, openssl].map((program) => (line) => program(ts(line), options));
const same = (line) => expectSame(ts(line), options);
const REPLY = '-reply -config config -queryfile q';
const BARE = '-section bare -signer ec -inkey ec -sha384 -tspolicy other';

describeWith(OPENSSL, 'ts', () => {
  it('makes and prints the requests that OpenSSL does', () => {
    same('-query -data data -no_nonce');
    same(`-query -config config -digest ${'Ab:'.repeat(19)}01 -sha1 -no_nonce -cert -tspolicy other -text`);
    options.input = 'from standard input';
    same('-query -sha3-512 -no_nonce -tspolicy tsa_policy1');
    const extension = der.sequence(der.oid('2.5.29.19'), der.octets(der.sequence()));
    write('q', der.sequence(parseAsn1(ours('-query')).content, der.implicit(0, der.sequence(extension))));
    same('-query -in q -text');
  });

  it.each([
    ['ours', 'OpenSSL', ours, theirs],
    ["OpenSSL's", 'us', theirs, ours],
  ])('has %s stamps verified by %s', (_, __, maker, checker) => {
    const verified = (line) => expect(String(checker(`-verify -CAfile root ${line}`))).toBe('Verification: OK\n');
    checker('-query -config config -data data -cert -tspolicy other -out q');
    maker(`${REPLY} -out r`);
    verified('-in r -queryfile q');
    same('-reply -config config -in r -text');
    checker('-query -data data -out q');
    maker(`${REPLY} ${BARE} -token_out -out t`);
    const hash = Buffer.from(new TimestampRequest(read('q')).imprint.hash).toString('hex');
    verified(`-in t -token_in -digest ${hash} -untrusted ec,mid`);
    same('-reply -in t -token_in');
    expect(String(read('serial'))).toBe('02\n');
  });

  it("writes OpenSSL's token, byte for byte", async () => {
    write('config', CONFIG.replace('digits = 6', 'digits = 0'));
    theirs('-query -data data -cert -out q');
    const token = new TimestampToken(theirs(`${REPLY} -token_out`));
    // The two times in a token are read from the clock one after the other, so they may differ by a second.
    const [{ signingTime }] = (await verifyMessage(registry, token.der, { unsafeSkipChain: true })).signers;
    const own = await answer(read('q'), {
      ...rsa,
      policy: '1.2.3.4.1',
      serialNumber: () => 1n,
      time: token.time,
      accuracy: { seconds: 1, microseconds: 100 },
      ordering: true,
      includeName: true,
      nameIssuers: true,
      certificateDigest: 'sha1',
    });
    const compared = ({ der: whole, signed }) => Buffer.from(+signingTime === +token.time ? whole : signed.content);
    expect(compared(own.token)).toEqual(compared(token));
  });

  it('rejects as OpenSSL does, and spends no serial number', () => {
    for (const query of ['-sha512', '-tspolicy 1.2.8']) {
      theirs(`-query -data data ${query} -out q`);
      same(REPLY);
    }
    write('q', 'rubbish');
    same(`${REPLY} -text`);
    expect(refusal(ts(`${REPLY} -token_out -out t`), options)).toContain('badDataFormat');
    expect(['serial', 't'].filter((name) => existsSync(join(options.cwd, name)))).toEqual([]);
  });

  it('says FAILED, and why', () => {
    theirs('-query -data data -cert -sha1 -out q');
    theirs(`${REPLY} -out r`);
    for (const [line, why] of [
      ['-data data -CAfile root', '-auth_level 0'],
      ['-data config -CAfile root -auth_level 0', 'imprint mismatch'],
      ['-data data -auth_level 0', '-CAfile'],
      ['-data data -CAfile root -auth_level 0 -attime 1', 'not yet valid'],
    ]) {
      const { status, stdout, stderr } = run(ts(`-verify -in r ${line}`), options);
      expect([status, String(stdout), stderr]).toEqual([1, 'Verification: FAILED\n', expect.stringContaining(why)]);
    }
  });

  it.each([
    ['-query -reply', 'exactly one of -query'],
    ['-query -data data -attime 1', 'only with -verify'],
    ['-query -digest 00', '32 bytes'],
    ['-verify -in r -data data -digest 00', 'exactly one of -data'],
    [`${REPLY} -signer mid -inkey mid`, 'cannot sign time stamps'],
    [`${REPLY} -section bare`, 'signer_digest'],
  ])('refuses %s', (line, why) => {
    theirs('-query -data data -out q');
    expect(refusal(ts(line), options)).toContain(why);
  });

  it("lets signMessage take OpenSSL's stamp, which stays valid CMS", async () => {
    async function transport({ body }) {
      write('q', body);
      return { status: 200, body: ReadableStream.from([theirs(REPLY)]) };
    }
    const signers = [await issue(root, 'Signer')];
    const message = await signMessage(registry, 'text', { signers, timestamp: { url: 'http://tsa.test', transport } });
    const input = await encodeMessage(registry, message);
    const [{ timestamp }] = (await verifyMessage(registry, input, { trust, purpose: 'any', atTimestamp: true }))
      .signers;
    expect(timestamp.token.policy).toBe('1.2.3.4.1');
    const verify = 'cms -verify -inform DER -CAfile root -purpose any'.split(' ');
    expect(String(openssl(verify, { ...options, input }))).toBe('text');
  });
});
