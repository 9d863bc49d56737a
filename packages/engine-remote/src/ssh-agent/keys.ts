// SSH's signatures: RFC 5656 section 3.1.2, RFC 8332 and RFC 8709.

import { CipherbayError, type HeldKey, type Registry } from '@cipherbay/core';
import { bigIntToBytes, bitLength, bytesToBigInt, copyBytes, toBase64 } from '@cipherbay/core/bytes';
import { describeCurve, encodeSignature } from '@cipherbay/core/engine';
import type { PublicKeyData, RsaPublicData, Scheme, SchemeParams } from '@cipherbay/core/keys';
import { readPublicKey } from '@cipherbay/core/keys/formats';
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

type Kind = (publicKey: PublicKeyData, name: string) => Omit<AgentKey, 'publicKey'>;

const rsa: Kind = (publicKey) => {
  const size = Math.ceil(bitLength((publicKey as RsaPublicData).n) / 8);
  return {
    scheme: 'rsa-pkcs1',
    algorithms: { sha256: { name: 'rsa-sha2-256', flags: 2 }, sha512: { name: 'rsa-sha2-512', flags: 4 } },
    // Some agents leave out leading zeros (RFC 8332 section 3).
    convert: (signature) =>
      signature.length < size ? bigIntToBytes(bytesToBigInt(signature), size) : copyBytes(signature),
  };
};

const ecdsa: Kind = (publicKey, name) => ({
  scheme: 'ecdsa',
  algorithms: { [describeCurve(publicKey).digest]: { name, flags: 0 } },
  convert(signature) {
    const pair = new Reader(signature);
    return encodeSignature(pair.mpint(), pair.mpint());
  },
});

const ed25519: Kind = (_publicKey, name) => ({
  scheme: 'eddsa',
  algorithms: { '': { name, flags: 0 } },
  convert: copyBytes,
});

/** A FIDO key (`sk-…`) signs a wrapper around the message, and an SSH certificate repeats a key that is listed too. */
const KINDS = new Map([
  ['ssh-rsa', rsa],
  ['ecdsa-sha2-nistp256', ecdsa],
  ['ecdsa-sha2-nistp384', ecdsa],
  ['ecdsa-sha2-nistp521', ecdsa],
  ['ssh-ed25519', ed25519],
]);

/** Nothing for a key whose signatures are of no use outside SSH. */
export function readKey(registry: Registry, blob: Uint8Array): AgentKey | undefined {
  const name = new Reader(blob).text();
  const kind = KINDS.get(name);
  if (!kind) return undefined;
  const { data } = readPublicKey(registry, `${name} ${toBase64(blob)}`, { source: "ssh-agent's answer" });
  return { publicKey: data, ...kind(data, name) };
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
