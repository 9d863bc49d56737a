import { CipherbayError, type ObjectSearchOptions, type StoredObject } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import type { PublicKeyData } from '@cipherbay/core/keys';
import { readAttributes, readBoolean } from '../binding/objects.ts';
import { call, type Session, type Steps, TokenError } from '../binding/steps.ts';
import type { Devices } from '../device/devices.ts';
import { formatUri, OBJECT_TYPES, type ObjectType, parseUri } from '../uri.ts';
import { readCertificate, readPublicKey } from './public-keys.ts';
import { ambiguous, type Found, matchingTokens, notFound, openRequest, type Request, search, uriOf } from './search.ts';

export const KINDS: Readonly<Record<ObjectType, StoredObject['kind']>> = {
  private: 'private key',
  public: 'public key',
  cert: 'certificate',
  'secret-key': 'secret key',
  data: 'data',
};

/** A key of an unknown type is listed all the same, so that it can be deleted. */
function* knownPublicKey(session: Session, found: Found): Steps<PublicKeyData | undefined> {
  try {
    return yield* readPublicKey(session, found);
  } catch (error) {
    if (error instanceof CipherbayError && !(error instanceof TokenError)) return undefined;
    throw error;
  }
}

function* details(session: Session, found: Found): Steps<Partial<StoredObject>> {
  if (found.type === 'cert') return { certificate: yield* readCertificate(session, found.handle) };
  if (found.type === 'public') return { publicKey: yield* knownPublicKey(session, found) };
  if (found.type !== 'private') return {};
  const { NEVER_EXTRACTABLE } = yield* readAttributes(session, found.handle, ['NEVER_EXTRACTABLE']);
  return { publicKey: yield* knownPublicKey(session, found), neverExtractable: readBoolean(NEVER_EXTRACTABLE) };
}

export function* describe(session: Session, request: Request, objects: readonly Found[]): Steps<StoredObject[]> {
  const described: StoredObject[] = [];
  for (const found of objects) {
    const { type, object: label, id } = found;
    described.push({ uri: uriOf(request, found), kind: KINDS[type], label, id, ...(yield* details(session, found)) });
  }
  return described;
}

function wantedTypes({ uri }: Request, { kinds }: ObjectSearchOptions): ObjectType[] {
  return OBJECT_TYPES.filter((type) => (uri.type ?? type) === type && (kinds?.includes(KINDS[type]) ?? true));
}

function* searchTypes(session: Session, { uri }: Request, types: readonly ObjectType[]): Steps<Found[]> {
  return (yield* search(session, uri)).filter(({ type }) => types.includes(type));
}

/** The objects of the one token that the URI matches, or else the tokens that it matches, none of which gets a PIN. */
export async function listObjects(
  devices: Devices,
  text: string,
  options: ObjectSearchOptions = {},
): Promise<StoredObject[]> {
  const uri = parseUri(text);
  const tokens = await matchingTokens(devices, uri);
  if (tokens.length > 1) {
    return tokens.map(({ attributes, info }) => ({
      uri: formatUri({ ...uri, token: attributes }),
      kind: 'token',
      label: info.token,
    }));
  }
  const request = await openRequest(devices, text, options);
  const { token, credentials, signal } = request;
  const types = wantedTypes(request, options);
  const wantsSecrets = types.some((type) => type !== 'cert' && type !== 'public');
  const logsIn = credentials.explicit || (credentials.available && wantsSecrets);
  return token.run(
    function* (session) {
      return yield* describe(session, request, yield* searchTypes(session, request, types));
    },
    logsIn ? request : { signal },
  );
}

/** Deletes one object, or a key together with the public key and certificate of the same label and id. */
export async function deleteObjects(
  devices: Devices,
  text: string,
  options: ObjectSearchOptions = {},
): Promise<StoredObject[]> {
  const request = await openRequest(devices, text, options, { toWrite: true });
  if (request.uri.id === undefined && request.uri.object === undefined) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the URI must name the object to delete, with object= or id=');
  }
  return request.token.change(function* (session) {
    const matches = yield* searchTypes(session, request, wantedTypes(request, options));
    const [first] = matches;
    if (!first) throw notFound(request, 'such object');
    const oneName = matches.every(({ id, object }) => object === first.object && equalBytes(id, first.id));
    if (!oneName || new Set(matches.map(({ type }) => type)).size < matches.length) {
      throw ambiguous(request, 'object', matches);
    }
    const deleted = yield* describe(session, request, matches);
    for (const { handle } of matches) {
      yield* call('C_DestroyObject', session.handle, handle);
      request.token.deletions++;
    }
    return deleted;
  }, request);
}
