import { oids } from '@cipherbay/core/asn1';

/** Names each known OID in a message, where the library gave only its number. */
export const withOidNames = (message: string): string =>
  message.replaceAll(/(?<= )[0-2](?:\.\d+){2,}(?= is not supported)/g, (oid) => oids.longName(oid));
