import { checkEngine } from '@cipherbay/conformance';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
import { webcryptoEngine } from '@cipherbay/engine-hw/webcrypto';
import { jsEngine } from '@cipherbay/engine-js';
import { expect, it } from 'vitest';
import { describeWith } from '../../../test/support/system.ts';
import { SOFTHSM, SOFTHSM_MODULE, tokenWith, uri } from './pkcs11/softhsm.ts';

/** Leaves out two key sizes, and the slow modes that core builds from one call to the token for each block or bit. */
const QUICK = /^(?!.*(?:cfb|ofb|wrap|ccm|aes-1))/;
const failures = ({ results }) => results.filter(({ status }) => status === 'failed');
const passed = ({ results }) => results.flatMap(({ status, algorithm }) => (status === 'passed' ? algorithm : []));

describeWith(SOFTHSM, 'conformance on SoftHSM', () => {
  const copyToken = tokenWith([]);

  it('is passed by the pkcs11 engine', async () => {
    copyToken();
    const engine = pkcs11Engine({ modulePath: SOFTHSM_MODULE });
    const report = await checkEngine(engine, { only: QUICK, support: [jsEngine()], keyUri: (name) => uri(name) });
    expect(failures(report)).toEqual([]);
    expect(passed(report)).toEqual(
      expect.arrayContaining(['sha256', 'aes-256-gcm', 'rsa', 'p-256', 'ed448', 'x25519']),
    );
  });
});

it('conformance is passed by the webcrypto engine', async () => {
  const report = await checkEngine(webcryptoEngine(), { support: [jsEngine()] });
  expect(failures(report)).toEqual([]);
  expect(passed(report)).toEqual(expect.arrayContaining(['rsa', 'p-256', 'p-521', 'ed25519', 'x25519']));
});
