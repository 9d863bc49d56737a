// What each loader runs. It is given the modules, so that `require` and `import` can share it.

/** Uses each layer on one engine, and resolves to what a test compares with node:crypto. */
async function exercise({ core, keys, jws, pki, ssl }, engine) {
  const registry = core.createRegistry([engine]);
  const sealed = registry.aead('aes-128-gcm').withKey(new Uint8Array(16)).seal(new Uint8Array(12), 'abc');
  const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign', 'verify']);
  const token = await jws.signJws(registry, pair, 'abc');
  const { payload } = await jws.verifyJws(registry, pair.publicKey, token, { algorithms: ['ES256'] });

  const key = await keys.generateKey(registry, { type: 'ec', curve: 'p-256' });
  const certificate = await pki.issueCertificate(registry, { key, names: ['localhost'] });
  const [up, down] = [new TransformStream(), new TransformStream()];
  const server = ssl.createTlsContext(registry, { credentials: { key, certificates: [certificate] } });
  const client = ssl.createTlsContext(registry, { trust: new pki.TrustStore([certificate]), groups: ['x25519'] });
  const [{ info }] = await Promise.all([
    ssl.connectStreams(client, { readable: down.readable, writable: up.writable }, { host: 'localhost' }),
    ssl.acceptStreams(server, { readable: up.readable, writable: down.writable }),
  ]);
  const bytes = [...registry.digest('sha256').hash(payload), ...sealed].join();
  return { engine: engine.id, bytes, certificate: certificate.toPem(), host: info.serverName };
}

globalThis.exerciseAll = async (modules, engines) => {
  const results = [];
  for (const engine of engines) results.push(await exercise(modules, engine));
  return JSON.stringify(results);
};
