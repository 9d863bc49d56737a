import { TlsError } from '../protocol/alerts.ts';
import { type Codec, decode, list, opaque, struct, uint16, type ValueOf } from '../wire/codec.ts';

/** Every extension that we act on, under its IANA name. Each message has a table of those that it may carry. */
export const extensionTypes = {
  server_name: 0,
  max_fragment_length: 1,
  status_request: 5,
  supported_groups: 10,
  ec_point_formats: 11,
  signature_algorithms: 13,
  application_layer_protocol_negotiation: 16,
  padding: 21,
  encrypt_then_mac: 22,
  extended_master_secret: 23,
  session_ticket: 35,
  pre_shared_key: 41,
  early_data: 42,
  supported_versions: 43,
  cookie: 44,
  psk_key_exchange_modes: 45,
  certificate_authorities: 47,
  post_handshake_auth: 49,
  signature_algorithms_cert: 50,
  key_share: 51,
  renegotiation_info: 0xff01,
} as const;

export type ExtensionName = keyof typeof extensionTypes;

const names = new Map<number, ExtensionName>(
  (Object.keys(extensionTypes) as ExtensionName[]).map((name) => [extensionTypes[name], name]),
);

/** An extension as it travels. */
export interface RawExtension {
  readonly type: number;
  readonly data: Uint8Array;
}

type Table = { readonly [Name in ExtensionName]?: Codec<unknown> };

export type Extensions<T extends Table> = { readonly [Name in keyof T]?: ValueOf<T[Name]> } & {
  /** In a message that was received: all of them, known or not, in order. */
  readonly received?: readonly RawExtension[];
};

const rawExtensions = list(2, struct({ type: uint16, data: opaque(2) }), 0);

export function isKnownExtension(type: number): boolean {
  return names.has(type);
}

function describe(type: number): string {
  return `the extension ${names.get(type) ?? type}`;
}

/** A block of extensions, written in the order of `table`. Hellos may leave the block out (RFC 5246 section 7.4.1.2). */
export function extensionBlock<T extends Table>(table: T, { optional = false } = {}): Codec<Extensions<T>> {
  const entries = Object.entries(table) as [ExtensionName, Codec<unknown>][];
  return {
    read(reader) {
      const received = optional && reader.remaining === 0 ? [] : rawExtensions.read(reader);
      const values: Record<string, unknown> = { received };
      const seen = new Set<number>();
      for (const { type, data } of received) {
        if (seen.has(type)) throw new TlsError('illegal_parameter', `the peer sent ${describe(type)} twice`);
        seen.add(type);
        const name = names.get(type);
        const codec = name && table[name];
        if (codec) values[name] = decode(codec, data, name);
      }
      return values as Extensions<T>;
    },
    write(builder, values) {
      const present = entries.filter(([name]) => values[name] !== undefined);
      if (optional && present.length === 0) return;
      builder.vector(2, () => {
        for (const [name, codec] of present) {
          builder.integer(2, extensionTypes[name]).vector(2, () => codec.write(builder, values[name]));
        }
      });
    },
  };
}

interface Received {
  readonly received?: readonly RawExtension[];
}

/** RFC 8446 section 4.2: an extension that we know may appear only in the messages for which it is specified. */
export function checkPlacement(extensions: Received, where: string, allowed?: readonly ExtensionName[]): void {
  for (const { type } of extensions.received ?? []) {
    const name = names.get(type);
    if (name && !(allowed ? allowed.includes(name) : name in extensions)) {
      throw new TlsError('illegal_parameter', `the peer sent ${describe(type)} in ${where}, where it does not belong`);
    }
  }
}

/** RFC 8446 section 4.2 and RFC 5246 section 7.4.1.4: a reply holds only extensions that were asked for. */
export function checkReply(
  reply: Received,
  request: { readonly [Name in ExtensionName]?: unknown },
  where: string,
  allowed?: readonly ExtensionName[],
): void {
  for (const { type } of reply.received ?? []) {
    const name = names.get(type);
    if (!name || request[name] === undefined) {
      throw new TlsError('unsupported_extension', `the peer sent ${describe(type)} in ${where} without being asked`);
    }
  }
  checkPlacement(reply, where, allowed);
}

export function required<T>(value: T | undefined, name: ExtensionName): T {
  if (value === undefined) throw new TlsError('missing_extension', `the peer left out the extension ${name}`);
  return value;
}
