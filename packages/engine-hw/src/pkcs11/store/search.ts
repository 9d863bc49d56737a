// From a URI to a token and its objects, RFC 7512 section 2.5.

import { CipherbayError, type KeyStoreOptions } from '@cipherbay/core';
import { decodeUtf8 } from '@cipherbay/core/bytes';
import { CKF, CKO } from '../binding/constants.ts';
import { type Attributes, findObjects, readAttributes, readNumber } from '../binding/objects.ts';
import { failedWith, type Session, type Steps } from '../binding/steps.ts';
import type { Devices } from '../device/devices.ts';
import type { Credentials } from '../device/login.ts';
import type { Token } from '../device/token.ts';
import { formatUri, OBJECT_TYPES, type ObjectType, parseUri, type Pkcs11Uri, sameText, type Selector } from '../uri.ts';
import { credentialsFor } from './pin.ts';

export const CLASSES: Readonly<Record<ObjectType, number>> = {
  private: CKO.PRIVATE_KEY,
  public: CKO.PUBLIC_KEY,
  cert: CKO.CERTIFICATE,
  'secret-key': CKO.SECRET_KEY,
  data: CKO.DATA,
};

export type ObjectSelector = Omit<Selector, 'token'>;

/** An object that was found. Its handle is good until the token reconnects. */
export interface Found extends Required<ObjectSelector> {
  readonly handle: bigint;
}

/** One use of a URI, on the token that it means. */
export interface Request {
  readonly uri: Pkcs11Uri;
  readonly token: Token;
  readonly credentials: Credentials;
  readonly signal?: AbortSignal;
  readonly publicKey?: KeyStoreOptions['publicKey'];
}

const MAX_LISTED = 8;

/** Nothing for an object that has been destroyed since it was found (section 5.7). */
function* readName(session: Session, handle: bigint): Steps<Attributes> {
  try {
    return yield* readAttributes(session, handle, ['CLASS', 'LABEL', 'ID']);
  } catch (error) {
    if (failedWith(error, 'OBJECT_HANDLE_INVALID')) return {};
    throw error;
  }
}

export function* search(session: Session, { id, object, type }: ObjectSelector): Steps<Found[]> {
  // Tokens compare bytes, so only an ASCII label is left to them. Some take an empty value to mean any.
  const LABEL = object !== undefined && /^[ -~]+$/.test(object) ? object : undefined;
  const template = { CLASS: type && CLASSES[type], ID: id?.length ? id : undefined, LABEL };
  let handles = yield* findObjects(session, template);
  // Programs in C often store a label with its terminator.
  if (handles.length === 0 && LABEL) handles = yield* findObjects(session, { ...template, LABEL: `${LABEL}\0` });
  const found: Found[] = [];
  for (const handle of handles) {
    const values = yield* readName(session, handle);
    const kind = OBJECT_TYPES.find((known) => CLASSES[known] === readNumber(session.memory, values.CLASS));
    const label = LABEL ?? decodeUtf8(values.LABEL ?? new Uint8Array(0)).replace(/(?<!\0)\0$/, '');
    if (!kind || (object !== undefined && !sameText(object, label)) || (id?.length === 0 && values.ID?.length))
      continue;
    found.push({ handle, type: kind, object: label, id: values.ID ?? new Uint8Array(0) });
  }
  const rank = (item: Found): number => OBJECT_TYPES.indexOf(item.type);
  return found.sort((a, b) => (a.object === b.object ? rank(a) - rank(b) : a.object < b.object ? -1 : 1));
}

/** A URI for an object or, without one, for the token. It keeps the module of the URI that led there. */
export function uriOf({ uri, token }: Pick<Request, 'uri' | 'token'>, found?: ObjectSelector): string {
  const { moduleName, modulePath } = uri;
  const id = found?.id?.length ? found.id : undefined;
  return formatUri({ token: token.attributes, id, object: found?.object, type: found?.type, moduleName, modulePath });
}

function listed(items: readonly string[]): string {
  const more = items.length > MAX_LISTED ? ` and ${items.length - MAX_LISTED} more` : '';
  return `${items.slice(0, MAX_LISTED).join(', ')}${more}`;
}

/** The matches are given by what tells them apart, so that they stay readable on one line. */
export function ambiguous({ token }: Request, noun: string, matches: readonly Found[]): CipherbayError {
  const uris = matches.map((match) => formatUri({ ...match, token: { token: token.info.token } }));
  return new CipherbayError(
    'ERR_INVALID_ARGUMENT',
    `the URI matches more than one ${noun}; choose from ${listed(uris)}`,
  );
}

export function notFound({ uri, token }: Request, noun: string): CipherbayError {
  const wanted = formatUri({ token: {}, id: uri.id, object: uri.object }).slice('pkcs11:'.length);
  const message = `${token.name} has no ${noun}${wanted && ` with ${wanted}`}; cipherbay storeutl lists what it holds`;
  return new CipherbayError('ERR_NOT_FOUND', message);
}

export async function matchingTokens(devices: Devices, uri: Pkcs11Uri): Promise<Token[]> {
  const { matching, present } = await devices.tokens(uri);
  if (matching.length > 0) return matching;
  const others =
    present.length > 0
      ? `there is ${listed(present.map(({ name }) => name))}`
      : 'the module has no initialised token; insert one, or name another module with module-path or PKCS11_MODULE_PATH';
  throw new CipherbayError('ERR_NOT_FOUND', `no token matches ${formatUri({ token: uri.token })}; ${others}`);
}

const hidesObjects = (token: Token): boolean => Boolean(token.info.flags & CKF.LOGIN_REQUIRED);

/** A PIN must go to one token only, so several are told apart by what they show without it. */
async function narrow(tokens: readonly Token[], { id, object }: Pkcs11Uri, signal?: AbortSignal): Promise<Token[]> {
  const showing: Token[] = [];
  for (const token of tokens) {
    if ((await token.run((session) => search(session, { id, object }), { signal })).length > 0) showing.push(token);
  }
  return showing.length > 0 ? showing : tokens.filter(hidesObjects);
}

/** With `toWrite`, the URI must name the token itself: what a token holds does not say where more should go. */
export async function openRequest(
  devices: Devices,
  text: string,
  options: KeyStoreOptions,
  { toWrite = false } = {},
): Promise<Request> {
  const uri = parseUri(text);
  const { signal, publicKey } = options;
  const tokens = await matchingTokens(devices, uri);
  const narrowed = tokens.length === 1 || toWrite ? tokens : await narrow(tokens, uri, signal);
  if (narrowed.length === 1) {
    return { uri, token: narrowed[0]!, credentials: credentialsFor(uri, options, devices.settings), signal, publicKey };
  }
  const uris = (narrowed.length > 0 ? narrowed : tokens).map(({ info: { token, serial } }) =>
    formatUri({ token: { token, serial } }),
  );
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the URI matches more than one token; choose from ${listed(uris)}`);
}
