// What `pkey`, `rsa`, `dsa` and `ec` share: each reads one key, inspects it and writes it again.

import { CipherbayError } from '@cipherbay/core';
import { withEcEncoding } from '@cipherbay/core/internal/formats';
import type { EcEncoding, KeyType, PrivateKey, PublicKey } from '@cipherbay/core/keys';
import { keyText, keyJson } from '@cipherbay/core/keys/formats';
import { type Flag, type Flags, type Invocation, lastOf, usageError } from '../../framework/command.ts';
import { jsonFlag, outFlag } from '../../framework/common-flags.ts';
import {
  keyCipherFlag,
  keyOutformFlag,
  loadPrivateKey,
  loadPublicKey,
  type SaveOptions,
  savePrivateKey,
  savePublicKey,
} from '../../io/keys.ts';
import { passinFlag, passoutFlag, readPassword } from '../../io/password.ts';
import { keyForm } from './flags.ts';

export const keyFlags = {
  in: { value: 'file', help: 'Input key, as a file or a URI; standard input by default' },
  inform: keyForm,
  ...passinFlag,
  pubin: { help: 'The input is a public key' },
  ...outFlag,
  ...keyOutformFlag,
  ...keyCipherFlag,
  ...passoutFlag,
  pubout: { help: 'Write the public key' },
  ssh_comment: { value: 'text', help: 'With -outform OPENSSH, the comment' },
  ssh_rounds: {
    value: 'count',
    integer: { min: 1, max: 2000 },
    help: "With -outform OPENSSH and a cipher, bcrypt's rounds; 24 by default",
  },
  noout: { help: 'Do not write the key' },
  text: { help: "Print the key's components" },
  json: { help: `${jsonFlag.json.help} that describes the public half, instead of the key` },
} as const satisfies Flags;

export const pvkFlags = {
  'pvk-strong': { help: 'Encrypt PVK output with 128-bit RC4, which is the default' },
  'pvk-weak': { help: 'Encrypt PVK output with 40-bit RC4' },
  'pvk-none': { help: 'Do not encrypt PVK output' },
} as const satisfies Flags;

export const pointFormFlag = {
  value: 'form',
  choices: ['uncompressed', 'compressed', 'hybrid'],
  help: 'How to write points',
} as const satisfies Flag;

export const curveFormFlag = {
  value: 'form',
  choices: ['named_curve', 'explicit'],
  help: 'Write the name of the curve, or its parameters',
} as const satisfies Flag;

export function ecEncoding(pointForm: EcEncoding['pointForm'], curveForm: string | undefined): EcEncoding {
  return { pointForm, explicit: curveForm === undefined ? undefined : curveForm === 'explicit' };
}

/** The key that a command has read, and the things that its flags can ask for. */
export class KeyJob {
  readonly publicKey: PublicKey;
  readonly privateKey: PrivateKey | undefined;
  readonly #invocation: Invocation<typeof keyFlags>;
  readonly #passout: Uint8Array | undefined;

  private constructor(
    invocation: Invocation<typeof keyFlags>,
    key: PublicKey | PrivateKey,
    passout: Uint8Array | undefined,
  ) {
    this.privateKey = 'publicKey' in key ? key : undefined;
    this.publicKey = 'publicKey' in key ? key.publicKey : key;
    this.#invocation = invocation;
    this.#passout = passout;
  }

  /** With `types`, a key of any other is refused. */
  static async read(
    invocation: Invocation<typeof keyFlags>,
    types?: readonly KeyType[],
    pubin = invocation.flags.pubin,
  ): Promise<KeyJob> {
    const { flags, io } = invocation;
    const password = readPassword(io, flags.passin);
    const passout = readPassword(io, flags.passout);
    const key = await (pubin ? loadPublicKey : loadPrivateKey)(invocation, flags.in, { password });
    if (types?.includes(key.type) ?? true) return new KeyJob(invocation, key, passout);
    const message = `not ${types![0] === 'dsa' ? 'a' : 'an'} ${types![0]!.toUpperCase()} key: its type is ${key.type.toUpperCase()}`;
    throw new CipherbayError('ERR_WRONG_OBJECT', `${message}; pkey takes every type`);
  }

  print(text: string): void {
    this.#invocation.io.output(this.#invocation.flags.out).print(text);
  }

  /** A key that stays in its token shows its public half. */
  printText({ publicOnly = false, ec }: { publicOnly?: boolean; ec?: EcEncoding } = {}): void {
    const { flags, io } = this.#invocation;
    const secret = publicOnly || !this.privateKey?.exportable ? undefined : this.privateKey.export();
    io.output(flags.out, { secret: !!secret }).print(keyText(withEcEncoding(secret ?? this.publicKey.data, ec)));
  }

  /** Writes the key, unless `-noout` or `-json` says not to. `activity` is what OpenSSL reports on standard error. */
  async write(options: SaveOptions & { pubout?: boolean; pkcs1?: boolean; activity?: string }): Promise<void> {
    const invocation = this.#invocation;
    const { flags, given, io, registry } = invocation;
    const { out, outform, ssh_comment: comment, ssh_rounds: rounds } = flags;
    if ((comment ?? rounds) !== undefined && outform !== 'OPENSSH')
      throw usageError('-ssh_comment and -ssh_rounds need -outform OPENSSH');
    if (flags.json) io.output(out).printJson({ private: !!this.privateKey, ...keyJson(registry, this.publicKey) });
    if (flags.noout || flags.json) return;
    if (options.activity) io.stderr.print(`${options.activity}\n`);
    if (!this.privateKey || flags.pubout || options.pubout) {
      return savePublicKey(invocation, out, this.publicKey, { ...options, outform, comment });
    }
    const pvk = lastOf(given, ['pvk-strong', 'pvk-weak', 'pvk-none']);
    const cipher = outform === 'PVK' && pvk !== 'pvk-none' ? 'rc4' : flags.cipher;
    if (this.#passout && !cipher) io.warn('the key is not encrypted: -passout needs a cipher, such as -aes256');
    const saving = {
      ...options,
      outform,
      comment,
      rounds,
      cipher,
      password: this.#passout,
      weakPvk: pvk === 'pvk-weak',
    };
    return savePrivateKey(invocation, out, this.privateKey, saving);
  }
}

/** Runs a key's own check. `verdict` is OpenSSL's phrase for a failure. */
export async function requireValid(key: PublicKey | PrivateKey, verdict: string): Promise<void> {
  try {
    await key.check();
  } catch (cause) {
    if (!(cause instanceof CipherbayError && cause.code === 'ERR_INVALID_KEY')) throw cause;
    throw new CipherbayError(cause.code, `${verdict}: ${cause.message}`, { cause });
  }
}

/** As OpenSSL's `BN_print`. */
export const upperHex = (value: bigint): string => value.toString(16).toUpperCase();
