// The ciphers of private key files, under OpenSSH's names.

import { concatBytes, equalBytes, wipe } from '../../../bytes/bytes.ts';
import { CipherbayError } from '../../../errors.ts';
import type { Registry } from '../../../registry/registry.ts';

/** `secret` is the key and then the IV. What is sealed has the tag at its end. */
export interface SshCipher {
  readonly sshName: string;
  readonly name: string;
  readonly secretLength: number;
  readonly blockSize: number;
  readonly tagLength: number;
  readonly seal: (registry: Registry, secret: Uint8Array, plaintext: Uint8Array) => Uint8Array;
  /** Returns nothing if the tag is wrong. */
  readonly open: (registry: Registry, secret: Uint8Array, sealed: Uint8Array) => Uint8Array | undefined;
}

const TAG_LENGTH = 16;

function plain(sshName: string, name: string, keyLength: number, blockSize: number): SshCipher {
  const run =
    (direction: 'encrypt' | 'decrypt'): SshCipher['seal'] =>
    (registry, secret, data) =>
      registry
        .cipher(name)
        [direction](secret.subarray(0, keyLength), secret.subarray(keyLength), data, { padding: false });
  return {
    sshName,
    name,
    secretLength: keyLength + blockSize,
    blockSize,
    tagLength: 0,
    seal: run('encrypt'),
    open: run('decrypt'),
  };
}

function gcm(bits: number): SshCipher {
  const [name, keyLength] = [`aes-${bits}-gcm`, bits / 8];
  const run =
    (direction: 'seal' | 'open'): SshCipher['seal'] =>
    (registry, secret, data) => {
      const key = registry.aead(name).withKey(secret.subarray(0, keyLength));
      try {
        return key[direction](secret.subarray(keyLength), data);
      } finally {
        key.wipe();
      }
    };
  const open: SshCipher['open'] = (...call) => {
    try {
      return run('open')(...call);
    } catch (error) {
      if (error instanceof CipherbayError && error.code === 'ERR_AUTHENTICATION') return undefined;
      throw error;
    }
  };
  const sshName = `aes${bits}-gcm@openssh.com`;
  return { sshName, name, secretLength: keyLength + 12, blockSize: 16, tagLength: TAG_LENGTH, seal: run('seal'), open };
}

const CHACHA_BLOCK = 64;

/** OpenSSH's own construction, not RFC 8439's: the tag covers the ciphertext alone, and the nonce is zero. */
function chacha(
  registry: Registry,
  secret: Uint8Array,
  data: Uint8Array,
  tagged: 'input' | 'output',
): [output: Uint8Array, tag: Uint8Array] {
  const input = concatBytes([new Uint8Array(CHACHA_BLOCK), data]);
  const stream = registry.cipher('chacha20').encrypt(secret.subarray(0, 32), new Uint8Array(16), input);
  const output = stream.subarray(CHACHA_BLOCK);
  const mac = registry.mac('poly1305').withKey(stream.subarray(0, 32));
  const tag = mac.compute(tagged === 'input' ? data : output);
  mac.wipe();
  wipe(input, stream.subarray(0, CHACHA_BLOCK));
  return [output, tag];
}

const chachaPoly: SshCipher = {
  sshName: 'chacha20-poly1305@openssh.com',
  name: 'chacha20-poly1305',
  // The second half would encrypt the lengths of packets.
  secretLength: 64,
  blockSize: 8,
  tagLength: TAG_LENGTH,
  seal: (registry, secret, plaintext) => concatBytes(chacha(registry, secret, plaintext, 'output')),
  open(registry, secret, sealed) {
    const [plaintext, tag] = chacha(registry, secret, sealed.subarray(0, -TAG_LENGTH), 'input');
    if (equalBytes(tag, sealed.subarray(-TAG_LENGTH))) return plaintext;
    wipe(plaintext);
    return undefined;
  },
};

const ciphers = (): readonly SshCipher[] => [
  ...['ctr', 'cbc'].flatMap((mode) =>
    [128, 192, 256].map((bits) => plain(`aes${bits}-${mode}`, `aes-${bits}-${mode}`, bits / 8, 16)),
  ),
  plain('3des-cbc', 'des-ede3-cbc', 24, 8),
  gcm(128),
  gcm(256),
  chachaPoly,
];

/** A cipher by OpenSSH's name or any of ours. */
export function sshCipher(registry: Registry, wanted: string): SshCipher {
  const ours = registry.catalogue.find(wanted)?.name;
  const found = ciphers().find(({ sshName, name }) => sshName === wanted || name === ours);
  if (found) return found;
  throw new CipherbayError(
    'ERR_UNSUPPORTED',
    `the cipher ${wanted} is not supported in OpenSSH keys, whose usual one is aes-256-ctr`,
  );
}
