import { messageOf } from '@cipherbay/core/internal';
import { generateKey } from '@cipherbay/core/keys';
import type { Application } from '@cipherbay/pki/ca';
import { addressExtensions } from '@cipherbay/pki/internal';
import { renewing, type RenewingCredentials } from '../client/renewal.ts';
import { intermediatesOf, serialText } from '../server/certificates.ts';
import type { Context } from '../server/context.ts';
import { validityFor } from '../server/finalizing.ts';

/**
 * A certificate that the service issues to itself, for a key that lives in memory alone. It is used for `useFor`
 * milliseconds, and by default for two thirds of its lifetime.
 */
export function ownCredentials(
  context: Context,
  what: string,
  application: Application,
  { lifetime, useFor = (2 * lifetime) / 3 }: { readonly lifetime: number; readonly useFor?: number },
): RenewingCredentials {
  const { registry, options, log } = context;
  return renewing({
    dueAt: ({ certificates }) => Number(certificates[0]!.notBefore) + useFor,
    async obtain() {
      const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
      const certificate = await options.authority.issue({
        ...application,
        ...validityFor({ lifetime, options }),
        publicKey: key.publicKey,
        ca: false,
        extensions: [...(application.extensions ?? []), ...addressExtensions(options.addresses ?? {})],
      });
      log(`issued ${serialText(certificate)} to this server for ${what}`);
      return { key, certificates: [certificate, ...intermediatesOf(options.chain)] };
    },
    onError: (error) => log(`failed to issue the certificate for ${what}: ${messageOf(error)}`),
  });
}
