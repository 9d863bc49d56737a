import { fromReadableStream, readAll } from '@cipherbay/core/bio';

/** A request's body, or nothing if it is longer than `maxSize` or was cut off. */
export async function bodyOf({ body }: Request, maxSize: number): Promise<Uint8Array | undefined> {
  return body ? readAll(fromReadableStream(body), { maxSize }).catch(() => undefined) : new Uint8Array();
}
