import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { generateKey, hasForm, type KeyType, type PrivateKey } from '@cipherbay/core/keys';
import { decodeSpki, type KeyParameters, readKeyParameters } from '@cipherbay/core/keys/formats';
import { readCertificate } from '@cipherbay/pki';
import { usageError } from '../../framework/command.ts';
import { engineNamed } from '../../setup/set-up-engines.ts';
import { keyUri, loadPrivateKey, orPrompt, savePrivateKey } from '../../io/keys.ts';
import { readPassword } from '../../io/password.ts';
import { keySpecFrom, keyTypeNamed, withProgress } from '../keys/generation-options.ts';
import type { Settings } from './req-config.ts';
import type { ReqCall } from './req-flags.ts';

export interface Passwords {
  readonly input: Uint8Array | undefined;
  readonly output: Uint8Array | undefined;
}

export function readPasswords({ flags, io }: ReqCall, settings: Settings): Passwords {
  const read = (source: string | undefined, setting: string): Uint8Array | undefined => {
    const configured = settings.get(setting);
    return readPassword(io, source) ?? (configured === undefined ? undefined : encodeUtf8(configured));
  };
  return { input: read(flags.passin, 'input_password'), output: read(flags.passout, 'output_password') };
}

/** The parameters in a file of them, or those of a certificate's key. */
function parametersIn({ io, registry }: ReqCall, path: string): KeyType | KeyParameters {
  const [bytes, source] = [io.read(path), io.nameOf(path)];
  try {
    return readKeyParameters(bytes, { source, registry });
  } catch (error) {
    if (!(error instanceof CipherbayError && error.code === 'ERR_WRONG_OBJECT')) throw error;
    const key = decodeSpki(readCertificate(bytes, { source }).publicKeyInfo.der, { registry });
    if (key.type === 'ec') return { type: 'ec', curve: key.curve };
    return hasForm(key, 'finite-field') ? ({ type: key.type, parameters: key.parameters } as KeyParameters) : key.type;
  }
}

/** `[rsa:]bits`, `algorithm[:file]` or `param:file`. */
function parseNewKey(call: ReqCall, settings: Settings): { from: KeyType | KeyParameters; bits?: string } {
  const [, name, argument] = /^([^:]*)(?::(.*))?$/s.exec((call.flags.newkey ?? 'rsa').replace(/^\d+$/, 'rsa:$&'))!;
  const type = name === 'param' && argument ? undefined : keyTypeNamed(call.registry, name!);
  if ((type === 'rsa' || type === 'rsa-pss') && /^\d*$/.test(argument ?? ''))
    return { from: type, bits: argument || settings.get('default_bits') };
  if (!argument) return { from: type! };
  const from = parametersIn(call, argument);
  const found = typeof from === 'string' ? from : from.type;
  const wanted = typeof type === 'object' ? type.type : type;
  if (wanted && wanted !== found) throw usageError(`${argument} is for ${found} keys, not ${wanted}`);
  return { from };
}

async function generate(call: ReqCall, settings: Settings, passwords: Passwords): Promise<PrivateKey> {
  const { flags, registry, io } = call;
  const { from, bits } = parseNewKey(call, settings);
  const pkeyopt = [...(bits ? [`rsa_keygen_bits:${bits}`] : []), ...flags.pkeyopt];
  const engine = flags.keygen_engine === undefined ? undefined : await engineNamed(registry, flags.keygen_engine);
  const place = {
    engine,
    uri: keyUri(call, flags.keyout),
    pin: orPrompt(io, passwords.input ?? passwords.output, 'PIN'),
  };
  return withProgress(call, async (options) =>
    generateKey(registry, await keySpecFrom(registry, from, pkeyopt, options), { ...options, ...place }),
  );
}

/** The key of `-key` or, for something new, a generated one. It is written out if it is new or `-keyout` asks. */
export async function obtainKey(
  call: ReqCall,
  settings: Settings,
  passwords: Passwords,
  isNew: boolean,
): Promise<PrivateKey | undefined> {
  const { flags, io } = call;
  const generates = isNew && flags.key === undefined;
  if (flags.key === undefined && !generates) return undefined;
  if (!generates && flags.newkey !== undefined) io.warn('warning: -newkey does nothing, since -key is given');
  if (!generates && keyUri(call, flags.keyout))
    throw usageError('-keyout takes a URI only for a new key; storeutl imports one');
  const key = await (generates
    ? generate(call, settings, passwords)
    : loadPrivateKey(call, flags.key, { password: passwords.input }));
  const path = flags.keyout ?? (generates ? settings.get('default_keyfile') : undefined);
  if ((generates || path !== undefined) && !keyUri(call, flags.keyout)) {
    const isPlain = flags.noenc || (settings.get('encrypt_rsa_key') ?? settings.get('encrypt_key')) === 'no';
    await savePrivateKey(call, path, key, {
      cipher: isPlain ? undefined : (flags.cipher ?? io.defaults.newKeyCipher),
      password: passwords.output,
    });
  }
  return key;
}
