// The client's side of key exchange in TLS 1.2 and below, RFC 5246 sections 7.4.3 and 7.4.7.

import { bitLength, bytesToBigInt } from '@cipherbay/core/bytes';
import type { AcceptedChain } from '../../authentication/chain.ts';
import { type Authenticated, byKeyTransport, bySignature } from '../../authentication/peer.ts';
import type { Agreement } from '../../connection/info.ts';
import {
  checkedDhShare,
  dhParams,
  ecdhParams,
  receivedParams,
  serverKeyExchange,
  signedParams,
} from '../../messages/key-exchange.ts';
import { illegal, TlsError } from '../../protocol/alerts.ts';
import { isCurve } from '../../protocol/groups.ts';
import { type Answer, finiteField, keyExchangeFor, withoutLeadingZeros } from '../../secrets/key-exchange.ts';
import { MASTER_SECRET_LENGTH, type Terms12 } from '../../secrets/schedule12.ts';
import type { Codec } from '../../wire/codec.ts';
import type { Handshake } from '../handshake.ts';
import type { ClientOffer } from './offer.ts';

/** `share` goes in the ClientKeyExchange, and `secret` is the premaster secret. */
interface Exchanged extends Answer {
  readonly peer: Authenticated;
  readonly details?: Pick<Agreement, 'group' | 'dhBits'>;
}

type Method = (handshake: Handshake, offer: ClientOffer, terms: Terms12, chain: AcceptedChain) => Promise<Exchanged>;

/** Bounds the work that a server can ask of us. */
const MAX_DH_BITS = 8192;

async function readSigned<Params>(
  handshake: Handshake,
  { version, randoms }: Terms12,
  chain: AcceptedChain,
  codec: Codec<Params>,
): Promise<{ params: Params; peer: Authenticated }> {
  const { bytes } = await handshake.channel.peek();
  const { params, proof } = await handshake.channel.read(serverKeyExchange(codec, version));
  const content = signedParams(randoms, receivedParams(bytes, proof, version));
  return { params, peer: await bySignature(handshake, chain, content, proof) };
}

const ellipticCurve: Method = async (handshake, offer, terms, chain) => {
  const { params, peer } = await readSigned(handshake, terms, chain, ecdhParams);
  const group = offer.groups.find(({ id }) => id === params.group);
  if (!group || !isCurve(group)) throw illegal('the server chose a curve that we did not offer');
  return { peer, details: { group }, ...(await keyExchangeFor(handshake.registry, group).answer(params.share)) };
};

const diffieHellman: Method = async (handshake, _offer, terms, chain) => {
  const { params, peer } = await readSigned(handshake, terms, chain, dhParams);
  const [p, g] = [bytesToBigInt(params.p), bytesToBigInt(params.g)];
  const [dhBits, { minDhBits }] = [bitLength(p), handshake.algorithms];
  if (dhBits < minDhBits || dhBits > MAX_DH_BITS) {
    const why = `the server's DH prime has ${dhBits} bits, and we accept ${minDhBits} to ${MAX_DH_BITS}`;
    throw new TlsError(dhBits < minDhBits ? 'insufficient_security' : 'illegal_parameter', why);
  }
  if (p % 2n === 0n || g < 2n || g > p - 2n) throw illegal("the server's DH parameters are not valid");
  const { share, secret } = await finiteField(handshake.registry, { p, g }).answer(checkedDhShare(params.share, p));
  return { share, secret: withoutLeadingZeros(secret), peer, details: { dhBits } };
};

/** Old equipment often lacks the key usage keyEncipherment, and like OpenSSL we do not ask for it. */
const keyTransport: Method = async ({ registry }, { hello }, _terms, chain) => {
  if (chain.peerKey.type !== 'rsa') throw illegal("the server's key is for signatures only, and cannot transport keys");
  const secret = registry.randomBytes(MASTER_SECRET_LENGTH);
  secret.set([hello.legacyVersion >> 8, hello.legacyVersion]);
  const share = await chain.peerKey.encrypt({ scheme: 'rsa-pkcs1-encryption' }, secret);
  return { share, secret, peer: byKeyTransport(chain) };
};

export const keyExchanges = { ECDHE: ellipticCurve, DHE: diffieHellman, RSA: keyTransport };
