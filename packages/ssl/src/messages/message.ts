import { Builder } from '../wire/builder.ts';
import { type Codec, decode } from '../wire/codec.ts';

/** RFC 8446 section 4, RFC 5246 section 7.4 and RFC 6066 section 8. */
export const messageTypes = {
  HelloRequest: 0,
  ClientHello: 1,
  ServerHello: 2,
  NewSessionTicket: 4,
  EndOfEarlyData: 5,
  EncryptedExtensions: 8,
  Certificate: 11,
  ServerKeyExchange: 12,
  CertificateRequest: 13,
  ServerHelloDone: 14,
  CertificateVerify: 15,
  ClientKeyExchange: 16,
  Finished: 20,
  CertificateStatus: 22,
  KeyUpdate: 24,
  MessageHash: 254,
  /** Not a handshake message, but it has a fixed place among them. No byte on the wire can give this number. */
  ChangeCipherSpec: 256,
} as const;

export type MessageName = keyof typeof messageTypes;

export const MESSAGE_HEADER_LENGTH = 4;

/** A whole message as it travels, header included. */
export interface RawMessage {
  readonly type: number;
  readonly bytes: Uint8Array;
}

export interface MessageKind<T> {
  readonly name: MessageName;
  readonly type: number;
  readonly body: Codec<T>;
}

export type BodyOf<Kind> = Kind extends MessageKind<infer T> ? T : never;

export function message<T>(name: MessageName, body: Codec<T>): MessageKind<T> {
  return { name, type: messageTypes[name], body };
}

export function messageName(type: number): string {
  return Object.entries(messageTypes).find(([, number]) => number === type)?.[0] ?? `message type ${type}`;
}

export function encodeMessage<T>(kind: MessageKind<T>, value: T): Uint8Array {
  return new Builder()
    .integer(1, kind.type)
    .vector(3, (builder) => kind.body.write(builder, value))
    .finish();
}

export function decodeMessage<T>(kind: MessageKind<T>, { bytes }: RawMessage): T {
  return decode(kind.body, bytes.subarray(MESSAGE_HEADER_LENGTH), kind.name);
}
