import { messageOf } from '@cipherbay/core/internal';
import type { Credential } from '@cipherbay/ssl';
import type { Server } from './flags.ts';

/** Adds the OCSP response that the flags name. If it cannot be had for some client, that client gets none. */
export function withStaple({ flags, io }: Server, credential: Credential): Credential {
  const path = flags.status_file;
  if (path === undefined) return credential;
  io.read(path);
  function ocspResponse(): Uint8Array | undefined {
    try {
      return io.read(path);
    } catch (error) {
      return void io.warn(messageOf(error));
    }
  }
  return { ...credential, ocspResponse };
}
