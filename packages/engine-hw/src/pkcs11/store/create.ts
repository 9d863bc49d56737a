import { randomBytes } from 'node:crypto';
import {
  CipherbayError,
  type HeldKey,
  type KeyStoreOptions,
  type StoreContents,
  type StoredObject,
} from '@cipherbay/core';
import type { KeySpec, PublicKeyData } from '@cipherbay/core/keys';
import { decodeSpki } from '@cipherbay/core/keys/formats';
import { writeMechanism } from '../binding/mechanisms.ts';
import { createObject, discardObject, type Template, templateArguments } from '../binding/objects.ts';
import type { Mechanisms } from '../binding/slots.ts';
import { call, failedWith, type Session, type Steps } from '../binding/steps.ts';
import type { Devices } from '../device/devices.ts';
import { holdKey } from './load.ts';
import { describe, KINDS } from './manage.ts';
import { certificateFields, readPublicKey, sameKey } from './public-keys.ts';
import { ambiguous, type Found, openRequest, type Request, search, uriOf } from './search.ts';
import { barePoint, certificateTemplate, generationOf, privateKeyTemplate, publicKeyTemplate } from './templates.ts';

const ID_LENGTH = 16;

type Name = Pick<Found, 'id' | 'object'>;

interface Planned extends Omit<Found, 'handle'> {
  readonly template: Template;
  /** Other spellings of attributes, for a token that refuses the template's. */
  readonly otherwise?: Template;
}

/** RFC 7512 section 5 asks for labels in NFC. */
const naming = ({ id, object }: Name): Template => ({ ID: id, LABEL: object.normalize() });
const newId = (): Uint8Array => randomBytes(ID_LENGTH);

/** The keys and certificates that already have the URI's label or its id. */
function* occupants(session: Session, { uri: { id, object } }: Request): Steps<Found[]> {
  if (!id?.length && !object) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the URI must name the new object; add object=LABEL');
  }
  const byId = id?.length ? yield* search(session, { id }) : [];
  const byLabel = object ? yield* search(session, { object }) : [];
  const all = [...byId, ...byLabel.filter(({ handle }) => !byId.some((found) => found.handle === handle))];
  return all.filter(({ type }) => type !== 'data' && type !== 'secret-key');
}

function taken(request: Request, found: Found): CipherbayError {
  const message = `there is already a ${KINDS[found.type]} at ${uriOf(request, found)}; delete it or use another name`;
  return new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

export async function generateKey(
  devices: Devices,
  uri: string,
  spec: KeySpec,
  options: KeyStoreOptions,
): Promise<HeldKey> {
  const request = await openRequest(devices, uri, options, { toWrite: true });
  const { token } = request;
  const name = { id: request.uri.id ?? newId(), object: request.uri.object ?? '' };
  return token.change(function* (session) {
    const { memory, handle } = session;
    const { mechanism, publicKey, privateKey } = generationOf(spec, yield* token.mechanisms());
    const [occupant] = yield* occupants(session, request);
    if (occupant) throw taken(request, occupant);
    const templates = [publicKey, privateKey].flatMap((half) =>
      templateArguments(memory, { ...half, ...naming(name) }),
    );
    const [madePublic, madePrivate] = [memory.ulong(), memory.ulong()];
    yield* call(
      'C_GenerateKeyPair',
      handle,
      writeMechanism(memory, { type: mechanism }),
      ...templates,
      madePublic,
      madePrivate,
    );
    return yield* holdKey(session, request, { ...name, type: 'private', handle: memory.readUlong(madePrivate) });
  }, request);
}

/** The key that the contents are about, on which they must agree. */
function keyOf({ privateKey, publicKey, certificates = [] }: StoreContents): PublicKeyData {
  const certified = certificates[0] && decodeSpki(certificateFields(certificates[0]).spki);
  const [key, ...others] = [privateKey, publicKey, certified].filter((data) => data !== undefined);
  if (!key) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'there is no key or certificate to import');
  if (others.every((other) => sameKey(key, other))) return key;
  throw new CipherbayError('ERR_KEY_MISMATCH', 'the key and the certificate to import do not belong together');
}

/** New objects join those that have their name already, so that a certificate is paired with its key. */
function* nameFor(session: Session, request: Request, neighbours: readonly Found[], key: PublicKeyData): Steps<Name> {
  for (const neighbour of neighbours) {
    const held = yield* readPublicKey(session, neighbour);
    if (!held || sameKey(held, key)) continue;
    const message = `the ${KINDS[neighbour.type]} at ${uriOf(request, neighbour)} is of another key; use another name`;
    throw new CipherbayError('ERR_KEY_MISMATCH', message);
  }
  const keys = neighbours.filter(({ type }) => type === 'private');
  if (keys.length > 1) throw ambiguous(request, 'private key', keys);
  const partner = keys[0] ?? neighbours[0];
  return { id: request.uri.id ?? partner?.id ?? newId(), object: request.uri.object ?? partner?.object ?? '' };
}

function plan(contents: StoreContents, name: Name, mechanisms: Mechanisms): Planned[] {
  const { privateKey, publicKey = privateKey, certificates = [] } = contents;
  const planned: Planned[] = [];
  if (privateKey) planned.push({ ...name, type: 'private', template: privateKeyTemplate(privateKey, mechanisms) });
  if (publicKey) {
    const template = publicKeyTemplate(publicKey, mechanisms);
    planned.push({ ...name, type: 'public', template, otherwise: barePoint(publicKey) });
  }
  certificates.forEach((certificate, i) => {
    const own = i === 0 ? name : { id: newId(), object: `${name.object}-chain-${i}` };
    planned.push({ ...own, type: 'cert', template: certificateTemplate(certificate) });
  });
  return planned;
}

function* create(session: Session, { template, otherwise, ...object }: Planned): Steps<Found> {
  const named = { ...template, ...naming(object) };
  try {
    return { ...object, handle: yield* createObject(session, named) };
  } catch (error) {
    if (!otherwise || !failedWith(error, 'ATTRIBUTE_VALUE_INVALID', 'TEMPLATE_INCONSISTENT')) throw error;
    return { ...object, handle: yield* createObject(session, { ...named, ...otherwise }) };
  }
}

function* createAll(session: Session, planned: readonly Planned[]): Steps<Found[]> {
  const made: Found[] = [];
  try {
    for (const object of planned) made.push(yield* create(session, object));
    return made;
  } catch (error) {
    for (const { handle } of made) yield* discardObject(session, handle);
    throw error;
  }
}

export async function importObjects(
  devices: Devices,
  uri: string,
  contents: StoreContents,
  options: KeyStoreOptions = {},
): Promise<StoredObject[]> {
  const key = keyOf(contents);
  const request = await openRequest(devices, uri, options, { toWrite: true });
  return request.token.change(function* (session) {
    const neighbours = yield* occupants(session, request);
    const name = yield* nameFor(session, request, neighbours, key);
    const hasPublicKey = contents.privateKey && neighbours.some(({ type }) => type === 'public');
    const planned = plan(contents, name, yield* request.token.mechanisms()).filter(
      ({ type }) => !(hasPublicKey && type === 'public'),
    );
    for (const { type, id, object } of planned) {
      const namesakes = id === name.id ? neighbours : yield* search(session, { object });
      const occupant = namesakes.find((found) => found.type === type);
      if (occupant) throw taken(request, occupant);
    }
    return yield* describe(session, request, yield* createAll(session, planned));
  }, request);
}
