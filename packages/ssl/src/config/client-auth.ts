import type { ClientAuth } from '../sessions/session.ts';
import type { ConnectionOptions } from './options.ts';

export function clientAuthOf({ clientAuth, pinnedKeys }: ConnectionOptions): ClientAuth {
  return clientAuth ?? (pinnedKeys ? 'require' : 'none');
}
