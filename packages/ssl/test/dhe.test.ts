import { namedDhGroup } from '@cipherbay/core/keys';
import { describe, expect, it } from 'vitest';
import { identity } from './support/identities.ts';
import { attempt } from './support/memory.ts';
import { against, at, handshakeMessage } from './support/scripted-peer.ts';

const DHE = { maxVersion: 'TLSv1.2', ciphers: 'DHE-RSA-AES128-GCM-SHA256' };
const rsa = await identity('rsa');
const [modp2048, modp3072] = ['modp_2048', 'modp_3072'].map(namedDhGroup);

/** The name of the prime that the server sends, or else its alert. */
async function primeFor(groups, options) {
  const { client, server } = await attempt({ ...DHE, groups }, { ...DHE, credentials: rsa, ...options });
  const sent = client.messages.find(({ name }) => name === 'ServerKeyExchange');
  const holds = (name) => Buffer.from(sent.bytes).includes(namedDhGroup(name).p.toString(16), 'hex');
  return server.connection.error?.alert ?? ['ffdhe2048', 'ffdhe3072', 'modp_2048'].find(holds);
}

describe('a DHE server (RFC 7919 section 4)', () => {
  it('uses its own parameters only for a client that names no finite-field group', async () => {
    expect(await primeFor(['X25519'], { dhParameters: modp2048 })).toBe('modp_2048');
    expect(await primeFor(['X25519', 'ffdhe2048'], { dhParameters: modp2048 })).toBe('ffdhe2048');
  });

  it('takes no group that is smaller than its own parameters', async () => {
    expect(await primeFor(['ffdhe2048', 'ffdhe3072'], { dhParameters: modp3072 })).toBe('ffdhe3072');
    expect(await primeFor(['ffdhe2048'], { dhParameters: modp3072 })).toBe('insufficient_security');
  });

  it('keeps to the finite-field groups that it lists, whatever the client names', async () => {
    expect(await primeFor(['X25519'], { groups: ['ffdhe3072'] })).toBe('ffdhe3072');
    expect(await primeFor(['ffdhe2048'], { groups: ['ffdhe3072'] })).toBe('insufficient_security');
  });

  it('prefers a group that is as strong as its key', async () => {
    const credentials = await identity('rsa2056');
    expect(await primeFor(['ffdhe2048', 'ffdhe3072'], { credentials })).toBe('ffdhe3072');
    expect(await primeFor(['ffdhe2048'], { credentials })).toBe('ffdhe2048');
  });

  it.each([1n, namedDhGroup('ffdhe2048').p - 1n])('refuses a share that is out of range (%#)', async (y) => {
    const share = Buffer.from(y.toString(16).padStart(512, '0'), 'hex');
    const script = at('ClientKeyExchange', ({ send }) => send(handshakeMessage(16, Buffer.of(1, 0, ...share))));
    const scene = { honest: 'server', client: DHE, server: { ...DHE, credentials: rsa }, patient: true };
    expect((await against({ ...scene, script })).outcome).toBe('handshake_failure');
  });
});
