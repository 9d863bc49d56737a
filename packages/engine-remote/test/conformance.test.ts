import { checkEngine } from '@cipherbay/conformance';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { awsKmsEngine } from '@cipherbay/engine-remote/awskms';
import { sshAgentEngine } from '@cipherbay/engine-remote/ssh-agent';
import { vaultEngine } from '@cipherbay/engine-remote/vault';
import { describe, expect, it } from 'vitest';
import { peers } from '../../../test/support/peers.ts';
import { describeWith } from '../../../test/support/system.ts';
import { OPENSSH, realAgent } from './agent.ts';
import { mockKms } from './kms.ts';
import { withOwnEnvironment } from './support.ts';
import { realVault, TOKEN } from './vault.ts';

/** The algorithms whose keys did all that they claim. Nothing may fail. */
async function conforming(engine, options) {
  const { results } = await checkEngine(engine, { support: [nativeEngine(), jsEngine()], ...options });
  expect(results.filter(({ status }) => status === 'failed')).toEqual([]);
  const used = results.filter(({ status, check }) => status === 'passed' && check.includes('all that it claims'));
  return new Set(used.map(({ algorithm }) => algorithm));
}

const COMMON = ['rsa', 'p-256', 'p-384', 'p-521', 'ed25519'];

withOwnEnvironment();

describeWith(peers('vault'), 'the vault engine', () => {
  const vault = realVault();

  it('passes conformance', async () => {
    const engine = vaultEngine({ address: vault.address, token: TOKEN });
    expect(await conforming(engine, { keyUri: (name) => `vault:transit/${name}` })).toEqual(new Set(COMMON));
  });
});

describe('the awskms engine', () => {
  it.each([
    ['sign', /^/, [...COMMON, 'secp256k1', 'ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87']],
    ['decrypt', /^rsa$/, ['rsa']],
    ['derive', /^p-/, ['p-256', 'p-384', 'p-521']],
  ])('passes conformance with keys that %s', async (usage, only, algorithms) => {
    await mockKms();
    const keyUri = (name) => `awskms:alias/${name}?usage=${usage}`;
    expect(await conforming(awsKmsEngine(), { only, keyUri })).toEqual(new Set(algorithms));
  });
});

describeWith(OPENSSH, 'the ssh-agent engine', () => {
  const agent = realAgent();

  it('passes conformance', async () => {
    const existingKeys = Object.fromEntries(COMMON.map((name) => [name, `ssh-agent:${name.replace('-', '')}`]));
    const options = { existingKeys, keyUri: (name) => `ssh-agent:new-${name}` };
    expect(await conforming(sshAgentEngine({ socket: agent.socket }), options)).toEqual(new Set(COMMON));
  });
});
