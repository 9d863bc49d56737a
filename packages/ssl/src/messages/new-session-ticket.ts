import { opaque, struct, uint32 } from '../wire/codec.ts';
import { extensionBlock } from './extensions.ts';
import { message } from './message.ts';

/** RFC 8446 section 4.6.1. */
export const newSessionTicket13 = message(
  'NewSessionTicket',
  struct({
    lifetime: uint32,
    ageAdd: uint32,
    nonce: opaque(1),
    ticket: opaque(2, 1),
    extensions: extensionBlock({ early_data: uint32 }),
  }),
);

/** RFC 5077 section 3.3. */
export const newSessionTicket12 = message('NewSessionTicket', struct({ lifetime: uint32, ticket: opaque(2) }));
