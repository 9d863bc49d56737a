import { execFileSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import { hex, js, offered, sample } from './engines.ts';

// Node has the legacy algorithms only under a flag, so one child process answers every question.
const ORACLE = `
  const crypto = require('node:crypto');
  const answers = JSON.parse(require('node:fs').readFileSync(0)).map(([name, ...values]) => {
    const [data, key, iv] = values.map((value) => Buffer.from(value, 'hex'));
    if (!crypto.getHashes().includes(name) && !crypto.getCiphers().includes(name)) return null;
    if (!key) return crypto.createHash(name).update(data).digest('hex');
    if (!iv) return crypto.createHmac(name, key).update(data).digest('hex');
    const cipher = crypto.createCipheriv(name, key, iv);
    return Buffer.concat([cipher.update(data), cipher.final()]).toString('hex');
  });
  console.log(JSON.stringify(answers));`;

const keyLengths = ({ name, keyLength, keyLengthRange }) =>
  keyLengthRange && !/-(40|64)/.test(name) ? [...keyLengthRange, 10, 11, keyLength] : [keyLength];

const cipherCases = offered(js, 'cipher')
  .filter(({ name }) => !/aes|chacha|wrap|desx-[^c]|desx-cfb/.test(name))
  .flatMap((info) =>
    // Node cannot set RC2's effective key size, which stays at 128 bits.
    keyLengths(info).map((length) => [info.name, sample(333), sample(length, info.name), sample(info.ivLength, 'iv')]),
  );
const digestCases = ['md4', 'mdc2', 'md5-sha1'].flatMap((name) => [
  ...[0, 1, 8, 55, 56, 63, 64, 65, 1000].map((length) => [name, sample(length)]),
  [name, sample(70), sample(7)],
]);
const cases = [...cipherCases, ...digestCases];
const input = JSON.stringify(cases.map(([name, ...values]) => [name, ...values.map((value) => hex(value))]));
const answers = JSON.parse(execFileSync(process.execPath, ['--openssl-legacy-provider', '-e', ORACLE], { input }));

describe('the legacy algorithms of js beside OpenSSL in Node', () => {
  it.for([...new Set(cases.map(([name]) => name))])('%s gives the same output', (wanted, { skip }) => {
    cases.forEach(([name, data, key, iv], i) => {
      if (name !== wanted) return;
      skip(answers[i] === null, 'this Node was built without it');
      const options = /^rc2-[a-z]/.test(name) ? { effectiveKeyBits: 128 } : {};
      if (iv) {
        expect(hex(js.cipher(name).encrypt(key, iv, data, options))).toBe(answers[i]);
        expect(js.cipher(name).decrypt(key, iv, Buffer.from(answers[i], 'hex'), options)).toEqual(data);
      } else {
        expect(hex(key ? js.hmac(name).withKey(key).compute(data) : js.digest(name).hash(data))).toBe(answers[i]);
      }
    });
  });
});
