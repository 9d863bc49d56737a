import type { KeyStore } from '@cipherbay/core';
import type { Devices } from '../device/devices.ts';
import { generateKey, importObjects } from './create.ts';
import { loadCertificates, loadKey, loadPublicKey } from './load.ts';
import { deleteObjects, listObjects } from './manage.ts';

export function keyStore(devices: Devices): KeyStore {
  return {
    scheme: 'pkcs11',
    loadKey: loadKey.bind(undefined, devices),
    loadPublicKey: loadPublicKey.bind(undefined, devices),
    loadCertificates: loadCertificates.bind(undefined, devices),
    generateKey: generateKey.bind(undefined, devices),
    objects: {
      list: listObjects.bind(undefined, devices),
      import: importObjects.bind(undefined, devices),
      delete: deleteObjects.bind(undefined, devices),
    },
  };
}
