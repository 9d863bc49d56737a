import { CipherbayError } from '@cipherbay/core';
import { decodeUtf8 } from '@cipherbay/core/bytes';
import type { ClientHelloInfo } from '../../connection/info.ts';
import { TlsError } from '../../protocol/alerts.ts';

/** Returns one of the client's protocols, or nothing to refuse it. */
export type AlpnCallback = (offer: { servername: string; protocols: string[] }) => string | undefined;

export const bytesOfView = (view: ArrayBufferView): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset, view.byteLength);

/** node:tls also takes the list as it is on the wire, with a length before each name. */
export function protocolsOf(
  given: readonly (string | ArrayBufferView)[] | ArrayBufferView | undefined,
): string[] | undefined {
  if (Array.isArray(given))
    return given.map((name: string | ArrayBufferView) =>
      ArrayBuffer.isView(name) ? decodeUtf8(bytesOfView(name)) : name,
    );
  if (!ArrayBuffer.isView(given)) return given as undefined;
  const [bytes, names] = [bytesOfView(given), [] as string[]];
  for (let start = 0, end; start < bytes.length; start = end) {
    end = start + 1 + bytes[start]!;
    if (end > bytes.length)
      throw new CipherbayError('ERR_INVALID_ARGUMENT', 'ALPNProtocols ends in the middle of a name');
    names.push(decodeUtf8(bytes.subarray(start + 1, end)));
  }
  return names;
}

/** The `alpn` option that comes of asking the callback. */
export function askForProtocol(
  callback: AlpnCallback,
  socket: object,
  { serverName, alpn }: ClientHelloInfo,
): string[] {
  if (alpn.length === 0) return [];
  const chosen = callback.call(socket, { servername: serverName!, protocols: [...alpn] });
  if (chosen === undefined)
    throw new TlsError('no_application_protocol', "ALPNCallback took none of the client's protocols");
  if (alpn.includes(chosen)) return [chosen];
  const message = `ALPN callback returned a value (${chosen}) that did not match any of the client's offered protocols (${alpn.join(', ')})`;
  throw Object.assign(new TypeError(message), { code: 'ERR_TLS_ALPN_CALLBACK_INVALID_RESULT' });
}
