import { generateKeyPairSync } from 'node:crypto';
import { toHex } from '@cipherbay/core/bytes';
import { decodePem, decodeText, encodePem, readObject, readObjects } from '@cipherbay/core/pem';
import { kindOf } from '@cipherbay/core/internal/encoding';
import { describe, expect, it } from 'vitest';
import { survivesMutation } from '../../../test/support/mutate.ts';

const newPair = () => generateKeyPairSync('ec', { namedCurve: 'P-384' });
const { privateKey, publicKey } = newPair();
const pem = String(publicKey.export({ type: 'spki', format: 'pem' }));
const spki = publicKey.export({ type: 'spki', format: 'der' });
const otherPem = newPair().publicKey.export({ type: 'spki', format: 'pem' });
const privatePem = String(privateKey.export({ type: 'pkcs8', format: 'pem' }));
const encrypted = privateKey.export({ type: 'sec1', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'word' });

const TEXT_FORMS = {
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  indentation: (text) => text.replaceAll(/^/gm, '\t  '),
  'blank lines': (text) => text.replaceAll('\n', ' \n\n'),
  'no final newline': (text) => text.trimEnd(),
  'spaces for newlines': (text) => text.replaceAll('\n', ' '),
  'no newlines': (text) => text.replaceAll('\n', ''),
  'a JSON string': (text) => JSON.stringify({ key: text.replaceAll('\n', '\r\n') }).replaceAll('/', '\\/'),
  'mail quoting': (text) => text.replaceAll(/^/gm, '> '),
  'no-break spaces': (text) => text.replaceAll('\n', '\n\u00a0'),
  'text around it': (text) => `Bag Attributes: 0 -- ü\n${text}and more\n`,
  'no BEGIN and END lines': (text) => text.replaceAll(/^-----.*\n/gm, ''),
  'base64 around it all': (text) => Buffer.from(text).toString('base64'),
  'base64 around it twice': (text) => btoa(btoa(text)),
  'base64 around its base64': (text) => btoa(text.replaceAll(/^-----.*\n/gm, '')),
  "nginx's URL-encoding": encodeURIComponent,
  "AWS's URL-encoding, which keeps plus signs": encodeURI,
  'the encoding of a form': (text) => String(new URLSearchParams({ key: text })),
  "Envoy's header": (text) => `Hash=00;Cert="${encodeURIComponent(text)}";Subject="CN=a"`,
  'URL-encoding twice, in UTF-16': (text) => Buffer.from(encodeURIComponent(encodeURIComponent(text)), 'utf16le'),
};

describe.each(Object.entries(TEXT_FORMS))('a PEM file saved with %s', (_name, change) => {
  it('gives the same DER', () => {
    expect(toHex(readObject(change(pem), 'public key').der)).toBe(toHex(spki));
  });

  it('keeps its encryption headers', () => {
    const { der, headers } = readObject(change(encrypted), 'private key');
    expect(headers['DEK-Info']).toBe(/DEK-Info: (.*)/.exec(encrypted)[1]);
    expect(toHex(der)).toBe(Buffer.from(/\n\n([^-]*)/.exec(encrypted)[1], 'base64').toString('hex'));
  });
});

describe('the input reader', () => {
  it('takes DER, also with padding after it, and tells its kind', () => {
    expect(readObject(Buffer.concat([spki, Buffer.alloc(3)]), 'any')).toMatchObject({
      kind: 'public key',
      der: new Uint8Array(spki),
    });
    expect([kindOf(spki), kindOf(Buffer.from(privatePem)), kindOf(Buffer.from('0?'))]).toEqual([
      'public key',
      'private key',
      undefined,
    ]);
  });

  it("takes Traefik's list of base64", () => {
    const long = generateKeyPairSync('ec', { namedCurve: 'P-521' }).publicKey.export({ type: 'spki', format: 'der' });
    const list = encodeURIComponent([long, long].map((der) => der.toString('base64')).join(','));
    expect(readObjects(list, 'public key').map(({ der }) => toHex(der))).toEqual([toHex(long), toHex(long)]);
  });

  it('unwraps no more than three layers', () => {
    expect(() => readObject(btoa(btoa(btoa(btoa(pem)))), 'public key')).toThrow('is not PEM');
  });

  it('survives damage to URL-encoded PEM', async () => {
    expect(await survivesMutation(encodeURIComponent(pem), (bytes) => readObject(bytes, 'any'))).toBeGreaterThan(50);
  });

  it('finds each wanted object among others, even glued together', () => {
    const found = readObjects(`${pem.trimEnd()}${privatePem}${otherPem.replaceAll('\n', '')}`, 'public key');
    expect(found.map(({ label, der }) => encodePem(label, der))).toEqual([pem, otherPem]);
  });

  it('is not stopped by damage to a block that is not wanted', () => {
    expect(readObjects(privatePem.replace(/\n./, '\n?') + pem, 'public key')).toHaveLength(1);
  });

  it('passes over a block that someone wrote into a field of a text dump', () => {
    const planted = otherPem.replaceAll('\n', '');
    const dump = `Certificate:\n    Comment:\n        ${planted} ${planted}\n${pem}`;
    expect(readObjects(dump, 'public key').map(({ der }) => toHex(der))).toEqual([toHex(spki)]);
  });

  it.each([
    ['its BEGIN line', (text) => `#${text}`],
    ['every line', (text) => text.replaceAll(/^-|^\w/gm, '# $&')],
  ])('passes over a block with %s commented out', (_what, comment) => {
    expect(readObjects(comment(otherPem) + pem + comment(otherPem), 'public key')).toEqual(readObjects(pem, 'any'));
    expect(() => readObjects(comment(pem), 'public key')).toThrow('commented out');
  });

  it.each(['', '----BEGIN PUBLIC KEY-----', '-----begin public key-----'])(
    'does not drop a block whose BEGIN line is %j',
    (line) => {
      const damaged = otherPem.replace(/.*/, line);
      for (const text of [damaged + pem, pem + damaged])
        expect(() => readObjects(text, 'public key')).toThrow('no BEGIN line');
      expect(readObjects(damaged + privatePem, 'private key')).toHaveLength(1);
    },
  );

  it('is not stopped by an END line in prose, or one that is repeated', () => {
    const end = '-----END PUBLIC KEY-----\n';
    expect(readObjects(`Copy down to the line\n${end}${pem}${end}`, 'public key')).toHaveLength(1);
  });

  it('drops no block from a file that is partly UTF-16', () => {
    const [wide, narrow] = [TEXT_FORMS['UTF-16LE'](pem), Buffer.from(otherPem)];
    expect(() => decodePem(Buffer.concat([wide, narrow]))).toThrow('one encoding');
    expect(() => readObjects(Buffer.concat([narrow, wide.subarray(2)]), 'any')).toThrow('one encoding');
    expect(readObjects(`${pem}\0`, 'any')).toHaveLength(1);
  });

  it.each([
    ['a public key', pem, 'ERR_WRONG_OBJECT', /k\.pem holds a public key, but a private key is needed/],
    ['a public key in DER', spki, 'ERR_WRONG_OBJECT', /holds a public key/],
    ['a PGP key', encodePem('PGP PRIVATE KEY BLOCK', spki), 'ERR_WRONG_OBJECT', /PGP/],
    ['a Java key store in base64', '/u3+7QAAAAIAAAAB', 'ERR_MALFORMED', /JKS.*decode its base64.*keytool/],
    ['an empty file', ' \n', 'ERR_MALFORMED', /is empty/],
    ['a missing END line', privatePem.slice(0, 100), 'ERR_MALFORMED', /truncated/],
    // The key is random, and text that starts with "0" can pass for a SEQUENCE.
    ['a missing BEGIN line', `A${privatePem.slice(101)}`, 'ERR_MALFORMED', /no BEGIN line/],
    ['dashes that a word processor changed', privatePem.replaceAll('-----', '—–'), 'ERR_MALFORMED', /five hyphens/],
    ['a stray character', privatePem.replace(/\n./, '\n?'), 'ERR_MALFORMED', /damaged/],
    ['a web page', '<!DOCTYPE html><p>Not found', 'ERR_MALFORMED', /web page/],
  ])('names %s', (_what, input, code, message) => {
    const read = () => readObject(input, 'private key', { source: 'k.pem' });
    expect(read).toThrow(expect.objectContaining({ code }));
    expect(read).toThrow(message);
  });

  it('ends in objects or one of our errors on damaged input', async () => {
    for (const sample of [encrypted + pem, TEXT_FORMS['a JSON string'](pem), TEXT_FORMS['UTF-16LE'](pem), spki]) {
      expect(await survivesMutation(sample, (bytes) => readObjects(bytes, 'any'))).toBeGreaterThan(0);
    }
  });
});

describe('writing PEM', () => {
  it('gives what node:crypto gives, headers included', () => {
    for (const text of [pem, encrypted]) {
      const [{ label, der, headers }] = decodePem(text);
      expect(encodePem(label, der, headers)).toBe(text);
    }
  });

  it('refuses a label or header that would forge a line', () => {
    for (const label of ['A-----', 'A-', ' A', 'A  B', 'A--B', '', 'A'.repeat(99)])
      expect(() => encodePem(label, spki)).toThrow(/one line/);
    expect(() => encodePem('A', spki, { Note: 'a\nb' })).toThrow(/one line/);
  });
});

it('decodes text that is not UTF-8 as Latin-1', () => {
  expect(decodeText(Buffer.from('Müller', 'latin1'))).toBe('Müller');
});
