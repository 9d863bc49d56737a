// Uses one module from several threads. A crash ends the whole process, so this runs in one of its own.
import { once } from 'node:events';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';

const [scenario, uri] = isMainThread ? process.argv.slice(2) : workerData;
const registry = createRegistry([nativeEngine(), pkcs11Engine()]);
let key;

const actions = {
  async sign() {
    key ??= await registry.loadKey(uri);
    for (let n = 0; n < 20; n++) await key.sign({ scheme: 'ecdsa', digest: 'sha256' }, new Uint8Array(9));
  },
  close() {
    key = undefined;
    registry.close();
  },
};

async function startWorker() {
  const worker = new Worker(new URL(import.meta.url), { workerData: [scenario, uri] });
  await once(worker, 'message');
  worker.unref();
  const ask = (action) => () => {
    worker.postMessage(action);
    return once(worker, 'message');
  };
  return { sign: ask('sign'), close: ask('close') };
}

if (isMainThread) {
  const [first, second] = await Promise.all([scenario === 'main' ? actions : startWorker(), startWorker()]);
  for (let round = 0; round < 5; round++) {
    await (scenario === 'together' ? Promise.all([first.sign(), second.sign()]) : first.sign().then(second.sign));
    await Promise.all([second.sign(), first.close()]);
    await second.close();
    await first.sign();
    await first.close();
  }
  console.log('signed');
} else {
  parentPort.on('message', async (action) => parentPort.postMessage(await actions[action]()));
  parentPort.postMessage('ready');
}
