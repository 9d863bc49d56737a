import type { ServerHello } from '../../messages/server-hello.ts';
import { illegal } from '../../protocol/alerts.ts';
import type { Handshake } from '../handshake.ts';

type Replies = Pick<ServerHello['extensions'], 'max_fragment_length' | 'application_layer_protocol_negotiation'>;

/** Acts on the answers that mean the same in every version, and returns the application protocol. */
export function takeReplies({ options, channel }: Handshake, replies: Replies): string | undefined {
  const { max_fragment_length: length, application_layer_protocol_negotiation: alpn } = replies;
  if (length !== undefined && length !== options.maxFragmentLength) {
    throw illegal('the server chose another fragment length than we asked for');
  }
  if (alpn !== undefined && !options.alpn?.includes(alpn)) {
    throw illegal('the server chose an application protocol that we did not offer');
  }
  channel.limitFragments(length);
  return alpn;
}
