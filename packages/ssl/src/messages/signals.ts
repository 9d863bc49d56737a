// The messages that have one field or none.

import { TlsError } from '../protocol/alerts.ts';
import { empty, mapped, rest, uint8 } from '../wire/codec.ts';
import { message } from './message.ts';

/** RFC 5246 section 7.4.1.1. */
export const helloRequest = message('HelloRequest', empty);

/** RFC 5246 section 7.4.5. */
export const serverHelloDone = message('ServerHelloDone', empty);

/** RFC 8446 section 4.4.4, RFC 5246 section 7.4.9. */
export const finished = message('Finished', rest);

/** RFC 8446 section 4.6.3: whether the other side is asked to update its keys too. */
export const keyUpdate = message(
  'KeyUpdate',
  mapped(
    uint8,
    (request) => {
      if (request > 1) throw new TlsError('illegal_parameter', `the peer's KeyUpdate has the unknown value ${request}`);
      return request === 1;
    },
    Number,
  ),
);

/** Stands for the first ClientHello in the transcript after a HelloRetryRequest, RFC 8446 section 4.4.1. */
export const messageHash = message('MessageHash', rest);
