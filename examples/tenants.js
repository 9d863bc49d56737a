// A service that signs invoices for several tenants, each with its own key and engines: node examples/tenants.js
// `@cipherbay/core/container` comes before tsyringe, which needs the polyfill that it loads.
import { algorithmProvider, createContainer, keyProvider, provideEngine } from '@cipherbay/core/container';
import { createRegistry } from '@cipherbay/core';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { generateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { inject, injectable } from 'tsyringe';

const ECDSA = { scheme: 'ecdsa', digest: 'sha256' };

/** It names no engine and no key file, so one class serves every tenant. */
class InvoiceSigner {
  constructor(fingerprint, key) {
    this.fingerprint = fingerprint;
    this.key = key;
  }

  async sign(text) {
    const [key, invoice] = [await this.key, encodeUtf8(text)];
    const signature = await key.sign(ECDSA, invoice);
    return {
      id: toHex(this.fingerprint.hash(invoice)).slice(0, 8),
      engine: await key.engineFor(ECDSA),
      isValid: await key.publicKey.verify(ECDSA, invoice, signature),
    };
  }
}

// TypeScript writes these three as decorators: @injectable() on the class, and @inject(…) on each parameter.
inject('fingerprint')(InvoiceSigner, undefined, 0);
inject('signing key')(InvoiceSigner, undefined, 1);
injectable()(InvoiceSigner);

const application = createContainer();
provideEngine(application, 'fast', { useFactory: () => nativeEngine() });
provideEngine(application, 'complete', { useFactory: () => jsEngine() });
application.register('fingerprint', algorithmProvider('digest', 'sha256'));

/** A real tenant has a key file, or a URI such as `pkcs11:token=acme;object=invoices`. */
async function newKeyFile() {
  const registry = createRegistry([nativeEngine()]);
  return writePrivateKey(registry, await generateKey(registry, { type: 'ec', curve: 'p-256' }));
}

const tenants = [
  { name: 'acme', key: await newKeyFile() },
  { name: 'globex', key: await newKeyFile(), engine: () => wasmEngine() },
];

for (const { name, key, engine } of tenants) {
  const container = application.createChildContainer();
  container.register('signing key', keyProvider(key));
  if (engine) provideEngine(container, 'fast', { useFactory: engine });
  const { id, engine: used, isValid } = await container.resolve(InvoiceSigner).sign(`${name} owes 100`);
  console.log(`${name}: invoice ${id}, signed on ${used}, ${isValid ? 'valid' : 'not valid'}`);
  // Destroys the tenant's key, and lets go of its engines.
  await container.dispose();
}
