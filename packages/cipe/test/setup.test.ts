import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  formatLinkOptions,
  negotiateLink,
  parseLinkOptions,
  readLinkOptionsFile,
  readPeers,
  startTunnel,
} from '@cipherbay/cipe';
import { createRegistry } from '@cipherbay/core';
import { channelPair } from '@cipherbay/core/bio';
import { externalKey, generateKey } from '@cipherbay/core/keys';
import { writePublicKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../../../test/support/system.ts';
import { loadSystem } from '../src/tunnel/system.ts';

const registry = createRegistry([nativeEngine(), jsEngine()]);
const [east, west, stranger] = await Promise.all([1, 2, 3].map(() => generateKey(registry, { type: 'ed25519' })));
const peer = (identity, { publicKey }, options = {}) => ({ identity, publicKey, options });

function meet(client = {}, server = {}) {
  const [near, far] = channelPair();
  return Promise.allSettled([
    negotiateLink(registry, near, {
      role: 'client',
      identity: 'east',
      key: east,
      peers: [peer('west', west)],
      remoteAddress: '127.0.0.2',
      ...client,
    }),
    negotiateLink(registry, far, {
      role: 'server',
      identity: 'west',
      key: west,
      peers: [peer('east', east)],
      remoteAddress: '127.0.0.3',
      ...server,
    }),
  ]);
}

describe('negotiating a link', () => {
  it("gives both ends one fresh key and each other's address", async () => {
    const [[client, server], [again]] = [await meet(), await meet()].map((results) =>
      results.map(({ value }) => value),
    );
    expect([client.identity, server.identity]).toEqual(['west', 'east']);
    expect(client.options.key).toEqual(server.options.key);
    expect(client.options.key).not.toEqual(again.options.key);
    expect(client.options.peer).toEqual({ host: '127.0.0.2', port: server.options.me.port });
    expect(server.options.peer).toEqual({ host: '127.0.0.3', port: client.options.me.port });
  });

  it('works with a key that only signs, and through a proxy', async () => {
    const key = externalKey(registry, {
      publicKey: east.publicKey,
      schemes: ['eddsa'],
      sign: (params, message) => east.sign(params, message),
    });
    const [{ value }] = await meet({ key, peerHost: 'west.test' });
    expect(value.options).toMatchObject({ peer: { host: 'west.test' }, dynip: false });
  });

  it.each([
    ['an unknown client', { key: stranger }, {}, /pinned|certificate/],
    ['an unknown server', {}, { key: stranger }, /pinned|certificate/],
    [
      "one peer's key with another's name",
      { identity: 'boss' },
      { peers: [peer('east', east), peer('boss', stranger)] },
      /does not belong/,
    ],
    ['different protocols', { peers: [peer('west', west, { protocol: 4 })] }, {}, /differ in protocol/],
  ])('fails at both ends for %s', async (_, client, server, message) => {
    for (const { reason } of await meet(client, server)) expect(reason?.message).toMatch(message);
  });

  it("opens the carrier for the peer's kind of address, not the proxy's", async () => {
    const [{ value }] = await meet({ remoteAddress: '::1', peerHost: '127.0.0.2' });
    expect(value.options.me.host).toBe('0.0.0.0');
  });

  it('refuses an impossible host before the peer replaces its link', async () => {
    const [client, server] = await meet({ peerHost: 'west.test:963' }, { timeout: 20 });
    expect([client.reason.code, server.status]).toEqual(['ERR_INVALID_ARGUMENT', 'rejected']);
  });

  it('refuses an identity that is a path, and a misspelt option', async () => {
    const [client, server] = await meet({ identity: '../east' }, { peerhost: 'east.test' });
    expect([client.reason.message, server.reason.message]).toEqual([
      expect.stringMatching(/an identity is made of/),
      expect.stringMatching(/"peerhost".*peerHost/),
    ]);
  });

  it('gives up on a silent peer', async () => {
    const options = {
      role: 'server',
      identity: 'west',
      key: west,
      peers: [peer('east', east)],
      remoteAddress: '127.0.0.1',
      timeout: 20,
    };
    await expect(negotiateLink(registry, channelPair()[0], options)).rejects.toMatchObject({ code: 'ERR_TIMEOUT' });
  });
});

describe('options', () => {
  const KEY = '00112233445566778899aabbccddeeff';

  it('are read in either spelling, and written so as to read the same', () => {
    const options = parseLinkOptions(`# link\r\nptpaddr  10.0.0.2\nme = [::1]:9 # here\nkey=${KEY}\ndynip\nmaxerr -1`);
    expect(formatLinkOptions(options)).toBe(`ptpaddr=10.0.0.2\nme=[::1]:9\nkey=${KEY}\ndynip=yes\nmaxerr=-1\n`);
  });

  it.each([
    ['\nipadr=10.0.0.1', /line 2: unknown option "ipadr".*ipaddr/],
    [`key=${KEY.slice(2)}`, /key must be 128 bits or more, in hex$/],
    [KEY, /unknown option$/],
    ['dynip=', /dynip must be yes or no/],
    ['dynip = # unset', /dynip must be yes or no/],
    ...'device protocol ipaddr ptpaddr mask hwaddr mtu me peer key cipher ping maxerr'
      .split(' ')
      .flatMap((name) => [`${name}=`, name].map((line) => [line, `${name} must be`])),
    ['device=../x', /device must be/],
    ['mask=255.0.255.0', /mask must be/],
    ['peer=10.0.0.1', /address:port/],
  ])('%j is refused', (text, message) => expect(() => parseLinkOptions(text)).toThrow(message));

  it('are refused under a misspelt name, also from a program', async () => {
    await expect(startTunnel(registry, { key: new Uint8Array(16), ciper: 'aes-256-gcm' })).rejects.toThrow(/"ciper"/);
  });

  it('cannot be added through a value', () => {
    expect(() => formatLinkOptions({ peer: { host: 'a:1\nkey', port: 1 } })).toThrow(/peer must be/);
  });

  it('are refused in a file that others can read', () => {
    const path = join(scratchFolder(), 'options');
    writeFileSync(path, Buffer.from('\uFEFFmtu 1300\r\n', 'utf16le'), { mode: 0o600 });
    expect(readLinkOptionsFile(path)).toEqual({ mtu: 1300 });
    chmodSync(path, 0o640);
    expect(() => readLinkOptionsFile(path)).toThrow(/chmod 600/);
  });
});

describe('a tunnel', () => {
  it('says that it needs Linux', () => {
    const platform = vi.spyOn(process, 'platform', 'get').mockReturnValue('darwin');
    onTestFinished(() => platform.mockRestore());
    expect(loadSystem).toThrow('the tunnel needs Linux, and this is darwin');
  });
});

describe('the folder of peers', () => {
  it('skips and reports the files that cannot be used', () => {
    const folder = scratchFolder();
    const pem = Buffer.from(writePublicKey(east.publicKey)).toString();
    for (const [name, text] of Object.entries({ good: `ping 5\n${pem}mtu 1300\n`, open: pem, typo: `${pem}\nmut 1\n` }))
      writeFileSync(join(folder, name), text, { mode: 0o600 });
    chmodSync(join(folder, 'open'), 0o606);
    const skipped = [];
    expect(readPeers(registry, folder, { onSkipped: (why) => skipped.push(why) })).toMatchObject([
      { identity: 'good', options: { ping: 5, mtu: 1300 } },
    ]);
    expect(skipped).toEqual([expect.stringMatching(/open let others/), expect.stringMatching(/typo, line 5/)]);
  });
});
