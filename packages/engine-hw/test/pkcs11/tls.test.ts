import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { connect } from 'node:tls';
import { createServer } from '@cipherbay/ssl/node';
import { beforeEach, expect, it, onTestFinished } from 'vitest';
import { describeWith } from '../../../../test/support/system.ts';
import { removable, withFaults, without } from './faults.ts';
import { certificateFor, SOFTHSM, tokenWith, uri } from './softhsm.ts';

/** A server whose key is on the token. `handshake` gives the version that Node's own client gets from it. */
async function serve(name, faults) {
  const { registry, restart } = withFaults(faults);
  const cert = new X509Certificate(certificateFor(name, '/CN=localhost')).toString();
  const server = createServer(registry, { key: await registry.loadKey(uri(name)), cert }, (socket) => socket.end());
  const errors = [];
  server.on('tlsClientError', (error) => errors.push(error.message));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  async function handshake(options) {
    const client = connect({
      host: '127.0.0.1',
      port: server.address().port,
      servername: 'localhost',
      ca: cert,
      ...options,
    });
    await once(client, 'secureConnect');
    const version = client.getProtocol();
    await once(client.resume(), 'close');
    return version;
  }
  return { handshake, errors, restart };
}

describeWith(SOFTHSM, 'a TLS server with a token key', () => {
  const copyToken = tokenWith(['rsa', 'p256']);
  beforeEach(() => void copyToken());

  it('survives the token going away and coming back', async () => {
    const reader = {};
    const { handshake, errors, restart } = await serve('p256', [removable(reader)]);
    expect(await handshake()).toBe('TLSv1.3');
    reader.empty = true;
    await expect(handshake()).rejects.toThrow(/internal error/);
    await expect.poll(() => errors).toEqual([expect.stringMatching(/token "demo" is not present/)]);
    restart();
    reader.empty = false;
    expect(await Promise.all([handshake(), handshake(), handshake()])).toEqual(Array(3).fill('TLSv1.3'));
  });

  it('negotiates TLS 1.2 for an RSA card without PSS, or fails saying why', async () => {
    const { handshake, errors } = await serve('rsa', [without(/PSS|X_509/)]);
    expect(await handshake()).toBe('TLSv1.2');
    await expect(handshake({ minVersion: 'TLSv1.3' })).rejects.toThrow(/alert/);
    await expect.poll(() => errors).toEqual([expect.stringMatching(/PSS/)]);
  });
});
