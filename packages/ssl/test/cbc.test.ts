import { createCipheriv, createHmac, randomBytes } from 'node:crypto';
import { cipherSuites } from '@cipherbay/ssl';
import { describe, expect, it } from 'vitest';
import { CbcProtection } from '../src/record/cbc.ts';
import { registry } from './support/identities.ts';
import { connected, LEGACY } from './support/memory.ts';
import { record } from './support/scripted-peer.ts';

const DATA = 23;

describe('CBC records', () => {
  const { cipher } = cipherSuites.find(({ name }) => name === 'AES128-SHA');
  const keys = { macKey: randomBytes(20), key: randomBytes(16), iv: Buffer.of() };

  function open(padding, spoil = () => {}) {
    const data = Buffer.alloc(16 - ((padding + 21) % 16), 'd');
    const mac = createHmac('sha1', keys.macKey).update(Buffer.alloc(8)).update(record(DATA, data)).digest();
    const plaintext = Buffer.concat([data, mac, Buffer.alloc(padding + 1, padding)]);
    spoil(plaintext);
    const iv = randomBytes(16);
    const sealed = record(DATA, Buffer.concat([iv, createCipheriv('aes-128-cbc', keys.key, iv).update(plaintext)]));
    const protection = new CbcProtection(
      registry,
      { cipher, macDigest: 'sha1', version: 0x0303, encryptThenMac: false },
      keys,
    );
    return protection.open(sealed.subarray(0, 5), sealed.subarray(5))?.fragment.length === data.length;
  }

  it('are opened with every length of padding', () => {
    expect(Array.from({ length: 256 }, (_, padding) => open(padding))).not.toContain(false);
  });

  it('are refused when any one byte of the padding or the MAC is wrong', () => {
    expect(
      Array.from({ length: 276 }, (_, n) => open(255, (plaintext) => (plaintext[plaintext.length - 1 - n] ^= 1))),
    ).not.toContain(true);
  });

  it('begin with one of a single byte in TLS 1.0, against BEAST', async () => {
    const { client, server } = await connected({ ...LEGACY, maxVersion: 'TLSv1' }, LEGACY);
    client.write('hello');
    expect(server.chunks.map(({ length }) => length)).toEqual([1, 4]);
  });
});
