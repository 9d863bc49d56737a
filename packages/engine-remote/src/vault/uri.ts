import { CipherbayError } from '@cipherbay/core';
import { splitUri } from '../service/store.ts';

export interface VaultUri {
  /** Empty where the URI has only one part. */
  readonly mount: string;
  /** Empty where the URI ends in a slash. */
  readonly name: string;
  readonly version: number | undefined;
}

/** Nothing that could lead the request, and its token, to another path of the server. */
const SEGMENT = /^(?!\.+$)[\w.~@+=-]+$/;

export const badUri = (): CipherbayError =>
  new CipherbayError('ERR_INVALID_ARGUMENT', 'a vault: URI is vault:MOUNT/NAME[?version=N], such as vault:transit/web');

export function parseUri(uri: string): VaultUri {
  const { path, value } = splitUri(uri, 'version');
  const parts = path.split('/');
  const name = parts.pop()!;
  if (!parts.every((part) => SEGMENT.test(part)) || (name && !SEGMENT.test(name))) throw badUri();
  if (value !== undefined && !(name && /^[1-9]\d{0,8}$/.test(value))) throw badUri();
  return { mount: parts.join('/'), name, version: value === undefined ? undefined : Number(value) };
}

export const formatUri = ({ mount, name, version }: VaultUri): string =>
  `vault:${mount}/${name}${version === undefined ? '' : `?version=${version}`}`;
