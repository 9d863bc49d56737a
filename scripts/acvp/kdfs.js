import { encodeUtf8 } from '@cipherbay/core/bytes';
import { tls13Expand, tls13Extract, tlsPrf } from '@cipherbay/core/kdf';
import { bytes, expectHex } from './expect.js';

function pbkdf2({ registry, group, test }) {
  const key = registry
    .pbkdf2(group.hmacAlg)
    .derive(encodeUtf8(test.password), bytes(test.salt), test.iterationCount, test.keyLen / 8);
  expectHex(key, test.derivedKey);
}

function tls12({ registry, group, test }) {
  const digest = group.tlsVersion === 'v1.0/1.1' ? 'md5-sha1' : group.hashAlg;
  const prf = (secret, label, seed, length) => tlsPrf(registry, secret, { digest, label, seed: bytes(seed), length });
  const master = test.sessionHash
    ? prf(bytes(test.preMasterSecret), 'extended master secret', test.sessionHash, 48)
    : prf(bytes(test.preMasterSecret), 'master secret', test.clientHelloRandom + test.serverHelloRandom, 48);
  expectHex(master, test.masterSecret, 'the master secret');
  expectHex(
    prf(master, 'key expansion', test.serverRandom + test.clientRandom, group.keyBlockLength / 8),
    test.keyBlock,
  );
}

function tls13({ registry, group: { hmacAlg: digest }, test }) {
  const early = tls13Extract(registry, bytes(test.psk), { digest });
  const handshake = tls13Extract(registry, bytes(test.dhe), { digest, previous: early });
  const master = tls13Extract(registry, undefined, { digest, previous: handshake });
  const messages = [
    test.helloClientRandom,
    test.helloServerRandom,
    test.finishedServerRandom,
    test.finishedClientRandom,
  ];
  for (const [field, secret, label, count] of [
    ['clientEarlyTrafficSecret', early, 'c e traffic', 1],
    ['earlyExporterMasterSecret', early, 'e exp master', 1],
    ['clientHandshakeTrafficSecret', handshake, 'c hs traffic', 2],
    ['serverHandshakeTrafficSecret', handshake, 's hs traffic', 2],
    ['clientApplicationTrafficSecret', master, 'c ap traffic', 3],
    ['serverApplicationTrafficSecret', master, 's ap traffic', 3],
    ['exporterMasterSecret', master, 'exp master', 3],
    ['resumptionMasterSecret', master, 'res master', 4],
  ]) {
    const context = registry.digest(digest).hash(bytes(messages.slice(0, count).join('')));
    expectHex(tls13Expand(registry, secret, { digest, label, context, length: context.length }), test[field], field);
  }
}

export const kdfHandlers = [
  [/^PBKDF$/, pbkdf2],
  [/^(TLS-v1\.2\/KDF|kdf-components\/tls)$/, tls12],
  [/^TLS-v1\.3\/KDF$/, tls13],
];
