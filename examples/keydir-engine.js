// A third-party engine that brings a key store: `keydir:NAME` is the file NAME.key in one folder, which KEYDIR or the
// control command DIR names. Its keys sign through Node and are never handed out, as if they were in a device.
//
//   export KEYDIR=~/keys
//   cipherbay genpkey -engine ./examples/keydir-engine.js -algorithm ED25519 -out keydir:root
//   cipherbay req -engine ./examples/keydir-engine.js -x509 -key keydir:root -subj /CN=Root -out root.pem
//   cipherbay storeutl -engine ./examples/keydir-engine.js keydir:

import { createPrivateKey, createPublicKey, generateKeyPair, sign } from 'node:crypto';
import { readdir, readFile, unlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { CipherbayError } from '@cipherbay/core';
import { describeKey } from '@cipherbay/core/engine';
import { decodeSpki, encodePkcs8 } from '@cipherbay/core/keys/formats';

const DIGESTS = ['sha256', 'sha384', 'sha512'];

function checkType(key) {
  const { name } = describeKey(key);
  if (['p-256', 'p-384', 'ed25519'].includes(name)) return;
  throw new CipherbayError('ERR_UNSUPPORTED', `keydir holds no ${name} keys; use P-256, P-384 or Ed25519`);
}

/** Core hashes nothing for `sign`, and verifies each signature before anyone sees it. */
function heldKey(der) {
  const key = createPrivateKey({ key: der, format: 'der', type: 'pkcs8' });
  return {
    publicKey: decodeSpki(createPublicKey(key).export({ format: 'der', type: 'spki' })),
    schemes: ['ecdsa', 'eddsa'],
    operations: {
      supports: (_operation, { digest }) => digest === undefined || DIGESTS.includes(digest),
      sign: ({ digest }, message) => new Uint8Array(sign(digest, message, key)),
    },
  };
}

/** @returns {import('@cipherbay/core').Engine} */
export default function keydirEngine(folder = process.env.KEYDIR) {
  /** Runs a call on the file that a URI names. A name cannot reach outside the folder. */
  async function onFile(uri, call) {
    const name = /^keydir:([\w-]+)$/i.exec(uri)?.[1];
    if (!name) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a keydir: name has only letters, digits, _ and -');
    return inFolder(name, () => call(join(folder, `${name}.key`), name));
  }

  async function inFolder(what, call) {
    if (!folder) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'keydir needs a folder; set KEYDIR');
    try {
      return await call();
    } catch (cause) {
      const why = { ENOENT: 'is not there', EEXIST: 'is there already' }[cause.code] ?? `failed: ${cause.message}`;
      throw new CipherbayError('ERR_IO', `${what} in ${folder} ${why}`, { cause });
    }
  }

  const loadKey = (uri) => onFile(uri, async (path) => heldKey(await readFile(path)));
  const save = (uri, der) => onFile(uri, (path) => writeFile(path, der, { flag: 'wx', mode: 0o600 }));
  const describe = async (uri) => ({ uri, kind: 'private key', publicKey: (await loadKey(uri)).publicKey });

  return {
    id: 'keydir',
    name: 'Keys in a folder',
    commands: [{ name: 'DIR', help: 'The folder of keys', input: 'string', run: (path) => (folder = path) }],
    keyStore: {
      scheme: 'keydir',
      loadKey,
      async generateKey(uri, spec) {
        checkType(spec);
        const { privateKey } = await promisify(generateKeyPair)(spec.type, { namedCurve: spec.curve?.toUpperCase() });
        await save(uri, privateKey.export({ format: 'der', type: 'pkcs8' }));
        return loadKey(uri);
      },
      objects: {
        async list(uri, { kinds = ['private key'] } = {}) {
          if (!kinds.includes('private key')) return [];
          if (!uri.endsWith(':')) return [await describe(uri)];
          const files = (await inFolder('the list', () => readdir(folder))).filter((file) => file.endsWith('.key'));
          return Promise.all(files.map((file) => describe(`keydir:${file.slice(0, -'.key'.length)}`)));
        },
        async import(uri, { privateKey, certificates }) {
          if (!privateKey || certificates?.length)
            throw new CipherbayError('ERR_UNSUPPORTED', 'keydir holds only private keys');
          checkType(privateKey);
          await save(uri, encodePkcs8(privateKey));
          return [await describe(uri)];
        },
        async delete(uri) {
          const removed = await describe(uri);
          await onFile(uri, unlink);
          return [removed];
        },
      },
    },
  };
}
