// The less common curves, SM2 and SLH-DSA, against OpenSSL.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { describeKey, generateKey, listKeyTypes } from '@cipherbay/core/keys';
import {
  keyParametersText,
  keyText,
  readKeyParameters,
  readPrivateKey,
  writeKeyParameters,
  writePrivateKey,
  writePublicKey,
} from '@cipherbay/core/keys/formats';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';
import { survivesMutation } from '../../../test/support/mutate.ts';
import { PEERS, peers } from '../../../test/support/peers.ts';
import { describeWith, OPENSSL, openssl, scratchFolder } from '../../../test/support/system.ts';
import { cipherbay, refusal, run } from './cli.ts';

const registry = createRegistry([jsEngine()]);
const text = (bytes) => Buffer.from(bytes).toString();

/** Both programs in one folder, which holds the file `message`. */
function folder(program = 'openssl') {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'message'), 'a message');
  const theirs = (line) => String(execFileSync(program, line.split(' '), { cwd, stdio: 'pipe' }));
  const ours = (line) => String(cipherbay(line.split(' '), { cwd }));
  return {
    cwd,
    theirs,
    ours,
    same: (line) => expect(ours(line)).toBe(theirs(line)),
    refused: (line) => refusal(line.split(' '), { cwd }),
    failing: (line) => run(line.split(' '), { cwd }),
    read: (name) => readFileSync(join(cwd, name)),
  };
}

describeWith(OPENSSL, 'OpenSSL 3.0', () => {
  it('lists the same prime curves', () => {
    const prime = String(openssl(['ecparam', '-list_curves'])).match(/^.* prime field\n/gm);
    expect(String(cipherbay(['ecparam', '-list_curves']))).toBe(prime.join(''));
  });

  it('has the same name, OID, size and equation for every curve', () => {
    for (const info of listKeyTypes().filter(({ form }) => form.endsWith('curve'))) {
      for (const explicit of info.form === 'curve' ? [false, true] : [false]) {
        const domain = { type: 'ec', curve: info.name, encoding: { explicit } };
        const flags = [
          'ecparam',
          '-name',
          info.displayName,
          '-text',
          '-param_enc',
          explicit ? 'explicit' : 'named_curve',
        ];
        expect(keyParametersText(domain) + text(writeKeyParameters(domain))).toBe(String(openssl(flags)));
      }
    }
  });

  describe('a key on a curve that cannot be computed with', () => {
    it.each([
      ['sect283k1', 'named_curve', 'uncompressed', /curve sect283k1 is not supported/],
      ['c2tnb239v1', 'named_curve', 'compressed', /curve c2tnb239v1 is not supported/],
      ['sect233r1', 'explicit', 'uncompressed', /unnamed 233-bit binary curve/],
    ])('is shown and passed on, and is refused by name: %s, %s, %s', async (name, form, points, message) => {
      const { theirs, ours, same, refused, failing, read } = folder();
      theirs(`ecparam -genkey -noout -name ${name} -param_enc ${form} -conv_form ${points} -out key`);
      theirs('req -x509 -key key -subj /CN=a -out crt');
      theirs('pkcs12 -export -inkey key -in crt -passout pass:word -out p12');
      for (const line of ['pkey -in key -text', 'ec -in key -pubout', 'x509 -in crt -noout -text']) same(line);
      same('pkcs12 -in p12 -passin pass:word -nodes');
      ours('pkcs12 -export -inkey key -in crt -passout pass:word -out again');
      expect(theirs('pkcs12 -in again -passin pass:word -nodes')).toContain(theirs('pkey -in key'));
      expect(refused('dgst -sign key message')).toMatch(message);
      expect(refused('req -new -key key -subj /CN=a')).toMatch(message);
      expect(failing('verify -CAfile crt -check_ss_sig crt').stderr).toMatch(message);
      const der = await writePrivateKey(registry, await readPrivateKey(registry, read('key')), { encoding: 'der' });
      await survivesMutation(der, async (bytes) => keyText((await readPrivateKey(registry, bytes)).export()));
    });

    it('may lack its public half', async () => {
      const pem = openssl(['ec', '-no_public'], { input: openssl(['ecparam', '-genkey', '-name', 'sect163k1']) });
      const key = await readPrivateKey(registry, pem);
      expect(text(await writePrivateKey(registry, key, { format: 'traditional' }))).toBe(String(pem));
      expect(() => writePublicKey(key.publicKey)).toThrow(/sect163k1/);
    });

    it('may have an OID that nobody knows', async () => {
      const known = await generateKey(registry, { type: 'ec', curve: 'brainpoolP256r1' });
      const der = Buffer.from(await writePrivateKey(registry, known, { encoding: 'der' }));
      der[der.indexOf('2b2403030208010107', 'hex') + 8] = 99;
      const key = await readPrivateKey(registry, der);
      expect(keyText(key.publicKey.data)).toMatch(/^Public-Key: \(256 bit\)[^]*ASN1 OID: 1.3.36.3.3.2.8.1.1.99\n$/);
      expect(Buffer.from(await writePrivateKey(registry, key, { encoding: 'der' }))).toEqual(der);
      await expect(key.sign({ scheme: 'ecdsa', digest: 'sha256' }, der)).rejects.toThrow(
        /1.3.36.3.3.2.8.1.1.99 is not/,
      );
    });
  });

  it('admits explicit parameters in a chain only when asked, and only those of a known curve', () => {
    const { cwd, theirs, ours, failing, read } = folder();
    const issue = () => {
      theirs('req -x509 -newkey ec:parameters -nodes -keyout ca.key -subj /CN=ca -out ca');
      theirs('req -x509 -newkey ed25519 -nodes -keyout key -subj /CN=leaf -CA ca -CAkey ca.key -out leaf');
    };
    theirs('ecparam -name brainpoolP256r1 -param_enc explicit -out parameters');
    issue();
    expect(failing('verify -CAfile ca leaf').stderr).toMatch(/explicit/);
    expect(ours('verify -allow_explicit_curves -CAfile ca leaf')).toBe('leaf: OK\n');

    // The same curve from another generator.
    const info = describeKey(readKeyParameters(read('parameters')));
    const description = { ...info, gy: info.p - info.gy };
    writeFileSync(
      join(cwd, 'parameters'),
      writeKeyParameters({ type: 'ec', curve: 'other', description, encoding: { explicit: true } }),
    );
    issue();
    expect(failing('verify -allow_explicit_curves -CAfile ca leaf').status).toBe(2);
    expect(failing('ecparam -in parameters -check -noout').stderr).toMatch(/unnamed 256-bit prime curve/);
  });

  it('holds small curves to the security level', () => {
    const { theirs, ours, failing } = folder();
    theirs('req -x509 -newkey ec -pkeyopt group:P-192 -nodes -keyout key -subj /CN=a -out crt');
    expect(failing('verify -auth_level 2 -CAfile crt crt').stderr).toMatch(/too weak/);
    expect(ours('verify -auth_level 1 -CAfile crt crt')).toBe('crt: OK\n');
  });

  it.each(['', ' -sigopt distid:alice'])('makes and checks the SM2 signatures that we do%s', (option) => {
    const { theirs, ours, same, failing } = folder();
    ours('genpkey -algorithm SM2 -out key');
    same('pkey -in key -text');
    for (const [signer, verifier] of [
      [ours, theirs],
      [theirs, ours],
    ]) {
      signer(`dgst -sm3 -sign key${option} -out signature message`);
      expect(verifier(`dgst -sm3 -prverify key${option} -signature signature message`)).toBe('Verified OK\n');
      signer(`req -new -key key${option} -subj /CN=a -out csr`);
      signer(`req -x509 -key key -subj /CN=ca -out ca`);
      verifier(`x509 -req -in csr${option.replace('sig', 'vfy')} -CA ca -CAkey key${option} -out crt`);
      expect(signer(`verify -CAfile ca${option.replace('sig', 'vfy')} crt`)).toBe('crt: OK\n');
    }
    expect(failing('dgst -sm3 -prverify key -sigopt distid:bob -signature signature message').status).toBe(1);
    expect(failing('verify -CAfile ca crt').status).toBe(option ? 2 : 0);
  });
});

describeWith(peers('openssl4'), 'OpenSSL 4', () => {
  it.each(['SLH-DSA-SHA2-128f', 'SLH-DSA-SHAKE-128f', 'SM2'])(
    'exchanges %s keys, certificates and CMS with us',
    (name) => {
      const { theirs, ours, same } = folder(PEERS.openssl4);
      // Its SM2 signers have the standard's identifier, which our commands use only when told.
      const [sigopt, keyopt] = ['sig', 'key'].map((flag) =>
        name === 'SM2' ? ` -${flag}opt distid:1234567812345678` : '',
      );
      for (const [signer, verifier] of [
        [ours, theirs],
        [theirs, ours],
      ]) {
        signer(`genpkey -algorithm ${name} -out key`);
        same(name === 'SM2' ? 'pkey -in key' : 'pkey -in key -text');
        signer(`req -x509 -key key${sigopt} -subj /CN=a -out crt`);
        signer(`cms -sign -nodetach -in message -signer crt -inkey key${keyopt} -out signed`);
        expect(verifier('cms -verify -in signed -CAfile crt -check_ss_sig')).toBe('a message');
      }
      // OpenSSL 4.0 cannot verify even its own SLH-DSA signers that lack attributes.
      ours('cms -sign -nodetach -noattr -in message -signer crt -inkey key -out signed');
      expect(ours('cms -verify -in signed -CAfile crt')).toBe('a message');
    },
  );

  it.each(['P-256', 'P-521', 'brainpoolP320r1'])('makes our deterministic signature on %s', (curve) => {
    const { theirs, same } = folder(PEERS.openssl4);
    theirs(`genpkey -algorithm EC -pkeyopt group:${curve} -out key`);
    same('pkeyutl -sign -rawin -digest sha384 -inkey key -pkeyopt nonce-type:1 -in message -hexdump');
  });
});
