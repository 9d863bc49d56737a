import { checkEngine } from '@cipherbay/conformance';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
import { webcryptoEngine } from '@cipherbay/engine-hw/webcrypto';
import { expect, it } from 'vitest';
import { describeWith } from '../../../test/support/system.ts';
import { PIN, SOFTHSM, SOFTHSM_MODULE, tokenWith } from './pkcs11/softhsm.ts';

/** The modes that core builds from one call to the token for each block or bit take minutes, and share ECB's code. */
const QUICK = /^(?!.*(?:cfb|ofb|wrap|ccm|aes-192))/;
const failures = ({ results }) => results.filter(({ status }) => status === 'failed');

describeWith(SOFTHSM, 'conformance on SoftHSM', () => {
  const copyToken = tokenWith([]);

  it('is passed by the pkcs11 engine', async () => {
    copyToken();
    const report = await checkEngine(pkcs11Engine({ modulePath: SOFTHSM_MODULE, pin: PIN }), { only: QUICK });
    expect(failures(report)).toEqual([]);
    expect(report.passed).toBeGreaterThan(100);
  });
});

it('conformance is passed by the webcrypto engine', async () => {
  const report = await checkEngine(webcryptoEngine());
  expect(failures(report)).toEqual([]);
  expect(report.passed).toBeGreaterThan(1);
});
