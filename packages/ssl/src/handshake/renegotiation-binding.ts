import { concatBytes } from '@cipherbay/core/bytes';
import { NO_BYTES } from '../messages/fields.ts';
import type { Role } from '../protocol/roles.ts';
import type { Previous } from './tls12.ts';

/** What the renegotiation_info of one side's hello must hold, RFC 5746 section 3.2. */
export function renegotiationBinding(sender: Role, previous: Previous | undefined): Uint8Array {
  if (!previous) return NO_BYTES;
  const { client, server } = previous.verifyData;
  return sender === 'client' ? client : concatBytes([client, server]);
}
