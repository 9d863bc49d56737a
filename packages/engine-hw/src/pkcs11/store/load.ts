import { CipherbayError, type HeldKey, type KeyStoreOptions } from '@cipherbay/core';
import { hasForm, type PublicKeyData } from '@cipherbay/core/keys';
import type { Session, Steps } from '../binding/steps.ts';
import type { Devices } from '../device/devices.ts';
import type { ObjectType } from '../uri.ts';
import { curveOperations } from './curve-operations.ts';
import { curveOf } from './curves.ts';
import { companions, readCertificate, readPublicKey } from './public-keys.ts';
import { rsaOperations } from './rsa-operations.ts';
import { ambiguous, type Found, notFound, openRequest, type Request, search } from './search.ts';
import { readTraits, TokenKey } from './token-key.ts';

/**
 * The objects of one type that a URI means. A URI of another type stands for their companions, so that one URI names
 * a key and its certificate, as one PEM file does.
 */
function* searchAs(session: Session, { uri }: Request, type: ObjectType): Steps<Found[]> {
  if (uri.type === 'data' || uri.type === 'secret-key') {
    throw new CipherbayError('ERR_WRONG_OBJECT', `the URI has type=${uri.type}, but type=${type} is needed`);
  }
  const alike = yield* search(session, { ...uri, type });
  if (alike.length > 0 || uri.type === undefined || uri.type === type) return alike;
  const [named, ...others] = yield* search(session, uri);
  return named && others.length === 0 ? yield* companions(session, named, type) : [];
}

function theOne(request: Request, noun: string, matches: readonly Found[]): Found {
  if (matches.length > 1) throw ambiguous(request, noun, matches);
  if (!matches[0]) throw notFound(request, noun);
  return matches[0];
}

export function* holdKey(session: Session, request: Request, found: Found): Steps<HeldKey> {
  const traits = yield* readTraits(request, session, found);
  const key = new TokenKey(request, found, traits);
  const { publicKey, publicKeyAssumed } = traits;
  const curve = curveOf(publicKey);
  if (curve) return { publicKey, publicKeyAssumed, ...curveOperations(key, curve) };
  if (hasForm(publicKey, 'rsa')) return { publicKey, publicKeyAssumed, ...rsaOperations(key, publicKey.n) };
  throw new CipherbayError('ERR_UNSUPPORTED', `${publicKey.type} keys on tokens are not supported`);
}

export async function loadKey(devices: Devices, uri: string, options: KeyStoreOptions): Promise<HeldKey> {
  const request = await openRequest(devices, uri, options);
  return request.token.run(function* (session) {
    return yield* holdKey(
      session,
      request,
      theOne(request, 'private key', yield* searchAs(session, request, 'private')),
    );
  }, request);
}

/** Public objects need no PIN, unless the token has made them private. */
async function lookPublicly<T>(
  request: Request,
  noun: string,
  look: (session: Session) => Steps<T | undefined>,
): Promise<T> {
  const { token, credentials, signal } = request;
  let result = await token.run(look, { signal });
  if (result === undefined && token.login.isDue(credentials) && credentials.available)
    result = await token.run(look, request);
  if (result === undefined) throw notFound(request, noun);
  return result;
}

export async function loadPublicKey(devices: Devices, uri: string, options: KeyStoreOptions): Promise<PublicKeyData> {
  const request = await openRequest(devices, uri, options);
  const types = new Set<ObjectType>([request.uri.type ?? 'public', 'public', 'cert', 'private']);
  return lookPublicly(request, 'public key', function* (session) {
    for (const type of types) {
      const matches = yield* searchAs(session, request, type);
      if (matches.length > 0) return yield* readPublicKey(session, theOne(request, 'key', matches));
    }
    return undefined;
  });
}

export async function loadCertificates(
  devices: Devices,
  uri: string,
  options: KeyStoreOptions & { readonly single?: boolean },
): Promise<Uint8Array[]> {
  const request = await openRequest(devices, uri, options);
  return lookPublicly(request, 'certificate', function* (session) {
    const matches = yield* searchAs(session, request, 'cert');
    if (options.single && matches.length > 1) throw ambiguous(request, 'certificate', matches);
    const certificates: Uint8Array[] = [];
    for (const { handle } of matches) {
      const certificate = yield* readCertificate(session, handle);
      if (certificate) certificates.push(certificate);
    }
    return certificates.length > 0 ? certificates : undefined;
  });
}
