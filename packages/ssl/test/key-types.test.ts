import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { issueCertificate } from '@cipherbay/pki';
import { createTlsContext } from '@cipherbay/ssl';
import { connect, createServer } from '@cipherbay/ssl/node';
import { describe, expect, it } from 'vitest';
import frp256 from '../../../examples/frp256-engine.js';
import schnorr from '../../../examples/schnorr-engine.js';
import { PEERS, peers } from '../../../test/support/peers.ts';
import { describeWith, OPENSSL } from '../../../test/support/system.ts';
import { ca, root, trust } from './support/identities.ts';
import { attempt, connected } from './support/memory.ts';
import { folderWith, start } from './support/programs.ts';
import { exchange, listen, to } from './support/sockets.ts';

const registry = createRegistry([nativeEngine({ threadPool: false }), jsEngine(), frp256, schnorr]);
const context = (options) => createTlsContext(registry, { trust, ...options });
const ec = (curve) => ({ type: 'ec', curve });

async function identity(spec) {
  const key = await generateKey(registry, spec);
  const issuing = { issuer: root.certificates[0], key: root.key, notBefore: new Date(Date.now() - 60_000) };
  const certificate = await issueCertificate(registry, { ...issuing, publicKey: key.publicKey, names: ['localhost'] });
  const pem = { key: Buffer.from(await writePrivateKey(registry, key)).toString(), cert: certificate.toPem() };
  return { key, certificates: [certificate], pem };
}

/** Each side proves itself with a key of this kind. Returns what s_client printed. */
async function speakBothWays(program, spec, flags, options) {
  const own = await identity(spec);
  const folder = folderWith({ own });
  const common = `-key own.key -cert own.crt -CAfile ca.pem -verify_return_error ${flags}`;
  const theirs = start(program, `s_server -accept 127.0.0.1:0 -rev -Verify 1 ${common}`, folder);
  const port = Number((await theirs.says(/ACCEPT 127.0.0.1:(\d+)\s/))[1]);
  const socket = connect(registry, { ...to(port), ca, ...own.pem, ...options });
  expect(String(await exchange(socket, 'abc\n'))).toBe('cba\n');
  const ours = createServer(registry, { ...own.pem, ca, requestCert: true, ...options }, (each) => each.end('hello\n'));
  return start(program, `s_client -connect 127.0.0.1:${await listen(ours)} -ign_eof ${common}`, folder).ended;
}

describeWith(OPENSSL, 'OpenSSL 3.0', () => {
  it.each(['brainpoolP256r1', 'brainpoolP384r1', 'brainpoolP512r1', 'secp256k1', 'secp224r1'])(
    'speaks TLS 1.2 on %s with us in both roles',
    async (curve) => {
      const output = await speakBothWays('openssl', ec(curve), `-tls1_2 -groups ${curve}`, { ecdhCurve: curve });
      expect(output).toMatch(new RegExp(`Temp Key: ECDH, ${curve}[^]*TLSv1.2[^]*hello`));
    },
  );
});

describeWith(peers('openssl4'), 'OpenSSL 4', () => {
  it.each([256, 384, 512])('speaks TLS 1.3 on brainpoolP%ir1 with us in both roles', async (bits) => {
    const group = `brainpoolP${bits}r1tls13`;
    const output = await speakBothWays(PEERS.openssl4, ec(`brainpoolP${bits}r1`), `-groups ${group}`, {
      ecdhCurve: group,
    });
    expect(output).toMatch(new RegExp(`ecdsa_${group}_sha${bits}[^]*TLSv1.3[^]*hello`));
  });

  it.each([44, 65, 87])('speaks TLS 1.3 with ML-DSA-%i with us in both roles, by default', async (set) => {
    const output = await speakBothWays(PEERS.openssl4, { type: `ml-dsa-${set}` }, '', {});
    expect(output).toMatch(new RegExp(`Peer signature type: mldsa${set}[^]*hello`));
  });
});

describe('groups and schemes', () => {
  const idsOf = (list) => list.map(({ id }) => id);

  it.each([
    [ec('frp256v1'), 'ecdsa_frp256v1_sha256'],
    [{ type: 'bip340' }, 'schnorr_bip340'],
  ])("come from an engine's own descriptions, as for %j", async (spec, scheme) => {
    const groups = ['FRP256v1'];
    const { client } = await connected(context({ groups }), context({ groups, credentials: await identity(spec) }));
    expect(client.connection.info).toMatchObject({ group: { id: 0xfe00 }, peerSignatureScheme: { name: scheme } });
  });

  it('keep to their versions', async () => {
    const credentials = await identity(ec('p-256'));
    for (const [maxVersion, groups, id] of [
      ['TLSv1.3', ['brainpoolP256r1', 'brainpoolP256r1tls13', 'P-256'], 31],
      ['TLSv1.2', ['brainpoolP256r1tls13', 'brainpoolP256r1', 'P-256'], 26],
    ]) {
      const { client } = await connected(context({ groups }), context({ groups, maxVersion, credentials }));
      expect(client.connection.info.group.id).toBe(id);
    }
    expect(idsOf(context({ maxVersion: 'TLSv1.2' }).algorithms.signatureSchemes)).not.toContain(0x0904);
    expect(() => context({ groups: ['brainpoolP256r1'], minVersion: 'TLSv1.3' })).toThrow(/no group for TLS 1.3/);
  });

  it('never let ML-DSA or a Brainpool scheme of TLS 1.3 sign in TLS 1.2', async () => {
    const groups = ['brainpoolP256r1', 'P-256'];
    const signatureSchemes = ['mldsa44', 'ecdsa_brainpoolP256r1tls13_sha256'];
    for (const spec of [{ type: 'ml-dsa-44' }, ec('brainpoolP256r1')]) {
      const server = context({ groups, signatureSchemes, maxVersion: 'TLSv1.2', credentials: await identity(spec) });
      const pair = await attempt(context({ groups, signatureSchemes }), server);
      expect(pair.server.connection.error?.message).toMatch(/no cipher suite/);
    }
  });

  it('leave small curves to a lower security level', async () => {
    expect(() => context({ groups: ['P-192'] })).toThrow(/no group/);
    const weak = { ciphers: 'DEFAULT@SECLEVEL=1', unsafeAllowLegacy: true, groups: ['P-192'] };
    expect(idsOf(context(weak).algorithms.groups)).toEqual([19]);
    const credentials = await identity(ec('p-192'));
    const refused = async () => connected(context({}), context({ credentials }));
    await expect(refused()).rejects.toThrow(/P-192, is too small/);
  });
});
