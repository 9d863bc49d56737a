import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith, LEGACY, openssl, OPENSSL, scratchFolder } from '../../../test/support/system.ts';
import { cipherbay, expectSame, refusal } from './cli.ts';

const MESSAGE = 'two blocks and a little more than that';

describeWith(OPENSSL, 'Camellia, ARIA, SEED and SM4 beside OpenSSL', () => {
  function programs() {
    const cwd = scratchFolder();
    const split = (line, ...more) => line.split(' ').toSpliced(1, 0, ...more);
    const theirs = (line, input) => openssl(split(line, ...LEGACY), { cwd, input });
    const ours = (line, input) => cipherbay(split(line, '-engine', 'js'), { cwd, input });
    theirs('req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -keyout key -out cert -subj /CN=a');
    writeFileSync(join(cwd, 'message'), MESSAGE);
    return {
      key: String(theirs('pkey -in key')),
      bothWays: [
        [ours, theirs],
        [theirs, ours],
      ],
    };
  }

  it.each(['camellia-256-cbc', 'aria-192-cbc', 'seed-cbc', 'sm4-cbc'])(
    '%s protects each kind of file, both ways',
    (cipher) => {
      const { key, bothWays } = programs();
      for (const [write, read] of bothWays) {
        const enc = `enc -${cipher} -pbkdf2 -k word`;
        expect(String(read(`${enc} -d`, write(enc, MESSAGE)))).toBe(MESSAGE);
        for (const form of [`ec -${cipher}`, `pkcs8 -topk8 -v2 ${cipher}`]) {
          expect(String(read('pkey -passin pass:word', write(`${form} -in key -passout pass:word`)))).toBe(key);
        }
        const container = write(
          `pkcs12 -export -inkey key -in cert -keypbe ${cipher} -certpbe ${cipher} -passout pass:word`,
        );
        expect(String(read('pkcs12 -passin pass:word -noenc', container))).toContain(key);
        const mail = write(`cms -encrypt -binary -${cipher} -in message cert`);
        expect(String(read('cms -decrypt -inkey key', mail))).toBe(MESSAGE);
      }
    },
  );

  it('ARIA-GCM authenticates a CMS message, both ways', () => {
    for (const [write, read] of programs().bothWays) {
      const mail = write('cms -encrypt -binary -aria-128-gcm -in message cert');
      expect(String(read('cms -decrypt -inkey key', mail))).toBe(MESSAGE);
    }
  });

  it.each(['camellia-128-cbc', 'aria-128-cbc', 'sm4-cbc'])('CMAC over %s is the same', (cipher) => {
    expectSame(['mac', '-cipher', cipher, '-macopt', 'key:sixteen bytes...', 'CMAC'], { input: MESSAGE });
  });
});

it('names an algorithm that it lacks, which the library knows only by number', () => {
  const gost = Buffer.from('3010300806062a8503020213030400040100', 'hex');
  expect(refusal(['pkey', '-pubin', '-inform', 'DER'], { input: gost })).toMatch(
    /key type GOST R 34.10-2001 is not supported/,
  );
});

it.each([
  ['-argon2id', /^\$argon2id\$v=19\$m=65536,t=3,p=4\$/],
  ['-bcrypt', /^\$2b\$12\$/],
])('passwd %s writes its usual string', (flag, start) => {
  expect(String(cipherbay(['passwd', flag, 'secret']))).toMatch(start);
});
