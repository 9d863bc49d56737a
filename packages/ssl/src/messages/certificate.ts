import { list, opaque, struct } from '../wire/codec.ts';
import { extensionBlock } from './extensions.ts';
import { stapledResponse } from './fields.ts';
import { message } from './message.ts';

const der = opaque(3, 1);

/** RFC 8446 section 4.4.2. */
export const certificate13 = message(
  'Certificate',
  struct({
    context: opaque(1),
    entries: list(3, struct({ der, extensions: extensionBlock({ status_request: stapledResponse }) }), 0),
  }),
);

/** RFC 5246 section 7.4.2. */
export const certificate12 = message('Certificate', list(3, der, 0));

/** RFC 6066 section 8. */
export const certificateStatus = message('CertificateStatus', stapledResponse);
