// The server's side of key exchange in TLS 1.2 and below, RFC 5246 sections 7.4.3 and 7.4.7.

import { bigIntToBytes, bitLength, bytesToBigInt } from '@cipherbay/core/bytes';
import { hasForm, type PrivateKey } from '@cipherbay/core/keys';
import { cancellation, keyFailure, sign, type Signer } from '../../authentication/signer.ts';
import type { Agreement } from '../../connection/info.ts';
import { checkedDhShare, dhParams, ecdhParams, serverKeyExchange, signedParams } from '../../messages/key-exchange.ts';
import { finiteField, keyExchangeFor, type Offer, withoutLeadingZeros } from '../../secrets/key-exchange.ts';
import { MASTER_SECRET_LENGTH, type Terms12 } from '../../secrets/schedule12.ts';
import { type Codec, encode } from '../../wire/codec.ts';
import type { Handshake } from '../handshake.ts';
import { KEY_TRANSPORT, type Plan } from './plan.ts';

/** `complete` takes the body of the ClientKeyExchange, and gives the premaster secret. */
export interface PendingExchange extends Omit<Offer, 'share'> {
  readonly details?: Pick<Agreement, 'group' | 'dhBits' | 'signatureScheme'>;
}

/** Section 7.4.7.1. Whatever is wrong with it gives a random secret, and shows only as a bad Finished. */
async function decryptPremaster(
  handshake: Handshake,
  key: PrivateKey,
  version: number,
  sealed: Uint8Array,
): Promise<Uint8Array> {
  const { data, bits } = key.publicKey;
  const substitute = handshake.registry.randomBytes(MASTER_SECRET_LENGTH);
  if (sealed.length !== Math.ceil(bits / 8) || (hasForm(data, 'rsa') && bytesToBigInt(sealed) >= data.n))
    return substitute;
  const secret = await key.decrypt(KEY_TRANSPORT, sealed, cancellation(handshake, key)).catch(keyFailure);
  const right = ((((secret[0]! << 8) | secret[1]!) ^ version) - 1) >> 31;
  for (let i = 0; i < secret.length; i++) secret[i] = (secret[i]! & right) | (substitute[i]! & ~right);
  return secret;
}

async function sendSigned<Params>(
  handshake: Handshake,
  { version, randoms }: Terms12,
  signer: Signer,
  codec: Codec<Params>,
  params: Params,
): Promise<void> {
  const proof = await sign(handshake, signer, signedParams(randoms, encode(codec, params)));
  handshake.channel.send(serverKeyExchange(codec, version), { params, proof });
}

/** Sends the ServerKeyExchange, where the suite has one. */
export async function beginExchange(
  handshake: Handshake,
  terms: Terms12,
  plan: Plan,
  helloVersion: number,
): Promise<PendingExchange> {
  if (plan.method === 'RSA') {
    return {
      complete: (sealed) => decryptPremaster(handshake, plan.credential.key, helloVersion, sealed),
      discard() {},
    };
  }
  const signatureScheme = plan.signer.scheme;
  if (plan.method === 'ECDHE') {
    const offer = await keyExchangeFor(handshake.registry, plan.group).offer();
    await sendSigned(handshake, terms, plan.signer, ecdhParams, { group: plan.group.id, share: offer.share });
    return { details: { group: plan.group, signatureScheme }, ...offer };
  }
  const { p, g } = plan.parameters;
  const offer = await finiteField(handshake.registry, plan.parameters).offer();
  await sendSigned(handshake, terms, plan.signer, dhParams, {
    p: bigIntToBytes(p),
    g: bigIntToBytes(g),
    share: offer.share,
  });
  return {
    ...offer,
    complete: async (share) => withoutLeadingZeros(await offer.complete(checkedDhShare(share, p))),
    details: { dhBits: bitLength(p), signatureScheme },
  };
}
