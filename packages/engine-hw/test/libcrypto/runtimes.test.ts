import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { PEERS, peers } from '../../../../test/support/peers.ts';
import { describeWith, scratchFolder } from '../../../../test/support/system.ts';

const pathOf = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const [PROGRAM, NODE24] = [pathOf('program.js'), pathOf('../../../../.cache/node24/node')];

const run = ([program, ...flags], ...args) =>
  JSON.parse(
    execFileSync(program, [...flags, PROGRAM, ...args], {
      env: { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1' },
    }),
  );

const on = (engine) => ({ agrees: true, engines: [engine, engine] });
const CONFORMS = {
  failed: [],
  passed: expect.arrayContaining(['aes-256-gcm', 'chacha20-poly1305', 'sha384', 'rsa', 'p-256', 'ed25519', 'x25519']),
};
const refusal = (message) => ({ code: 'ERR_ENGINE_INIT', message: expect.stringMatching(message) });

describe('libcrypto on this Node', () => {
  it('works in several threads at once, and after they have ended', () => {
    expect(run([process.execPath], 'workers')).toEqual(Array(4).fill(on('libcrypto')));
  });

  it('frees the contexts that a program abandons', () => {
    expect(run([process.execPath, '--expose-gc'], 'abandonment')).toEqual([100, 0]);
  });

  it.each([
    ['without koffi', "require('module').createRequire = () => () => require('no koffi')", /npm install koffi/],
    ['on Electron', "process.versions.electron = '1'", /this is electron/],
  ])('declines %s, and the next engine serves', (_, prelude, message) => {
    const file = join(scratchFolder(), 'prelude.cjs');
    writeFileSync(file, prelude);
    expect(run([process.execPath, '--require', file], 'refusal')).toEqual(refusal(message));
    expect(run([process.execPath, '--require', file], 'work')).toEqual(on('native'));
  });
});

for (const [name, needs, node] of [
  ['Node 24', { 'Node 24, which .ci/install-node24 fetches': NODE24 }, NODE24],
  ['Node 26', peers('node26'), PEERS.node26],
]) {
  describeWith(needs, `libcrypto on ${JSON.stringify(name)}`, () => {
    it('passes conformance', () => expect(run([node], 'conformance')).toEqual(CONFORMS));
    it('works in several threads', () => expect(run([node], 'workers')).toEqual(Array(4).fill(on('libcrypto'))));
  });
}

describeWith(peers('openssl4'), "libcrypto with OpenSSL 4's library beside Node's", () => {
  it('passes conformance', () => {
    const library = join(dirname(PEERS.openssl4), '../lib/libcrypto.so.4');
    expect(run([process.execPath], 'conformance', library)).toEqual(CONFORMS);
  });
});

for (const [name, ...flags] of [['bun'], ['deno', 'run', '--allow-all', '--no-lock']]) {
  describeWith(peers(name), `libcrypto on ${name}`, () => {
    it('declines, and the next engine serves', () => {
      expect(run([PEERS[name], ...flags], 'refusal')).toEqual(refusal(new RegExp(`this is ${name}`)));
      expect(run([PEERS[name], ...flags], 'work')).toEqual(on('native'));
    });
  });
}
