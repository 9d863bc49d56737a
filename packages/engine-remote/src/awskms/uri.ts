import { CipherbayError } from '@cipherbay/core';
import { splitUri } from '../service/store.ts';

export interface KmsUri {
  /** A key id, an alias or the ARN of either. Empty where the URI stands for all keys. */
  readonly id: string;
  readonly region: string | undefined;
  /** What a new key is for. */
  readonly usage: string | undefined;
}

const ID = /^(?:arn:[a-z-]+:kms:([a-z\d-]+):\d+:(?:key|alias)\/)?[\w/-]{0,256}$/;
const KEY_ID = /^(?:mrk-[\da-f]{32}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})$/i;

export function parseUri(uri: string): KmsUri {
  const { path, value: usage } = splitUri(uri, 'usage');
  const match = ID.exec(path);
  if (!match) {
    const message = 'an awskms: URI is awskms:alias/NAME, or has the id or the ARN of a key after its colon';
    throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
  }
  const [, region] = match;
  const isBareName = path !== '' && !region && !path.startsWith('alias/') && !KEY_ID.test(path);
  return { id: isBareName ? `alias/${path}` : path, region, usage };
}
