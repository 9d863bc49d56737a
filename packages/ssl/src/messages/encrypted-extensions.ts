import { empty } from '../wire/codec.ts';
import { extensionBlock } from './extensions.ts';
import { idList, maxFragmentLength, selectedProtocol } from './fields.ts';
import { message } from './message.ts';

/** RFC 8446 section 4.3.1. */
export const encryptedExtensions = message(
  'EncryptedExtensions',
  extensionBlock({
    server_name: empty,
    max_fragment_length: maxFragmentLength,
    supported_groups: idList,
    application_layer_protocol_negotiation: selectedProtocol,
  }),
);
