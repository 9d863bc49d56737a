// SSH's forms of public keys and signatures: RFC 4253 section 6.6, RFC 5656 section 3.1, RFC 8332 and RFC 8709.

import { CipherbayError, type HeldKey } from '@cipherbay/core';
import { bigIntToBytes, bitLength, bytesToBigInt, copyBytes } from '@cipherbay/core/bytes';
import { encodeSignature } from '@cipherbay/core/engine';
import type { PublicKeyData, Scheme, SchemeParams } from '@cipherbay/core/keys';
import { quoted } from '../service/messages.ts';
import type { Agent } from './agent.ts';
import { Reader } from './wire.ts';

interface Algorithm {
  readonly name: string;
  readonly flags: number;
}

export interface AgentKey {
  readonly publicKey: PublicKeyData;
  readonly scheme: Scheme;
  /** By digest. SSH ties each curve to one. */
  readonly algorithms: Readonly<Partial<Record<string, Algorithm>>>;
  /** From SSH's form of a signature to that of X.509. */
  convert(signature: Uint8Array): Uint8Array;
}

function rsa(fields: Reader): AgentKey {
  const [e, n] = [fields.mpint(), fields.mpint()];
  const size = Math.ceil(bitLength(n) / 8);
  return {
    publicKey: { type: 'rsa', n, e },
    scheme: 'rsa-pkcs1',
    algorithms: { sha256: { name: 'rsa-sha2-256', flags: 2 }, sha512: { name: 'rsa-sha2-512', flags: 4 } },
    // Some agents leave out leading zeros (RFC 8332 section 3).
    convert: (signature) =>
      signature.length < size ? bigIntToBytes(bytesToBigInt(signature), size) : copyBytes(signature),
  };
}

const ecdsa =
  (curve: 'p-256' | 'p-384' | 'p-521', digest: string) =>
  (fields: Reader, name: string): AgentKey => {
    fields.string();
    return {
      publicKey: { type: 'ec', curve, point: copyBytes(fields.string()) },
      scheme: 'ecdsa',
      algorithms: { [digest]: { name, flags: 0 } },
      convert(signature) {
        const pair = new Reader(signature);
        return encodeSignature(pair.mpint(), pair.mpint());
      },
    };
  };

const ed25519 = (fields: Reader, name: string): AgentKey => ({
  publicKey: { type: 'ed25519', publicKey: copyBytes(fields.string()) },
  scheme: 'eddsa',
  algorithms: { '': { name, flags: 0 } },
  convert: copyBytes,
});

/** A FIDO key (`sk-…`) signs a wrapper around the message, and an SSH certificate repeats a key that is listed too. */
const KINDS = new Map([
  ['ssh-rsa', rsa],
  ['ecdsa-sha2-nistp256', ecdsa('p-256', 'sha256')],
  ['ecdsa-sha2-nistp384', ecdsa('p-384', 'sha384')],
  ['ecdsa-sha2-nistp521', ecdsa('p-521', 'sha512')],
  ['ssh-ed25519', ed25519],
]);

/** Nothing for a key whose signatures are of no use outside SSH. */
export function readKey(blob: Uint8Array): AgentKey | undefined {
  const fields = new Reader(blob);
  const name = fields.text();
  return KINDS.get(name)?.(fields, name);
}

export function holdKey(agent: Agent, blob: Uint8Array, key: AgentKey): HeldKey {
  const algorithmOf = (params: SchemeParams): Algorithm | undefined =>
    key.algorithms['digest' in params ? params.digest : ''];
  return {
    publicKey: key.publicKey,
    schemes: [key.scheme],
    operations: {
      supports: (_operation, params) => algorithmOf(params) !== undefined,
      async sign(params, message, context) {
        const { name, flags } = algorithmOf(params)!;
        const signature = new Reader(await agent.sign(blob, message, flags, context));
        const made = signature.text();
        if (made === name) return key.convert(signature.string());
        // An agent from before 2016 passes over the flags, and signs with SHA-1.
        throw new CipherbayError(
          'ERR_KEY_OPERATION',
          `ssh-agent signed with ${quoted(made)} in place of ${name}; use a newer agent`,
        );
      },
    },
  };
}
