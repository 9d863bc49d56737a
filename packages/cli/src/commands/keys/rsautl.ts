import { CipherbayError } from '@cipherbay/core';
import { defineCommand, lastOf } from '../../framework/command.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import {
  decryptBlock,
  encryptBlock,
  inputOf,
  privateKeyOf,
  publicKeyOf,
  recoverBlock,
  signBlock,
  utilityFlags,
  writeResult,
} from './key-utility.ts';

const PADDINGS = { pkcs: 'pkcs1', oaep: 'oaep', x931: 'x931', raw: 'none' };

function rsaOnly<Key extends { type: string }>(key: Key): Key {
  if (key.type === 'rsa') return key;
  throw new CipherbayError('ERR_KEY_USAGE', `rsautl needs an RSA key, not one of type ${key.type}; use pkeyutl`);
}

export default defineCommand({
  flags: {
    sign: { help: 'Sign the input itself, unhashed' },
    verify: { help: 'Verify a signature and write the data in it (the default)' },
    encrypt: { help: 'Encrypt with the public key' },
    decrypt: { help: 'Decrypt with the private key' },
    ...utilityFlags,
    pkcs: { help: 'Use PKCS#1 v1.5 padding (the default)' },
    oaep: { help: 'Use OAEP padding, with SHA-1' },
    x931: { help: 'Use ANSI X9.31 padding' },
    raw: { help: 'Use no padding' },
  },
  refused: { ssl: 'the padding of SSLv2' },
  async run(call) {
    const operation = lastOf(call.given, ['sign', 'verify', 'encrypt', 'decrypt']) ?? 'verify';
    const padding = PADDINGS[lastOf(call.given, ['pkcs', 'oaep', 'x931', 'raw']) ?? 'pkcs'];
    const options = new NamedOptions('pkeyopt', [], { rsa_padding_mode: padding });
    const result =
      operation === 'sign' || operation === 'decrypt'
        ? { sign: signBlock, decrypt: decryptBlock }[operation](
            rsaOnly(await privateKeyOf(call)),
            options,
            inputOf(call),
          )
        : { verify: recoverBlock, encrypt: encryptBlock }[operation](
            rsaOnly(await publicKeyOf(call)),
            options,
            inputOf(call),
          );
    await writeResult(call, await result, { secret: operation === 'decrypt' });
  },
});
