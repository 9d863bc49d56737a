// The library's messages name its options. Whoever typed a command needs the flag.

export const WEAKNESS_REMEDY = '-auth_level 0 admits SHA-1 and small keys';

const FLAGS = new Map([
  ['unsafeAllowWeak', '-auth_level 0'],
  ['unsafeAllowLegacy', '-cipher DEFAULT:@SECLEVEL=0'],
  ['unsafeAllowUnpatchedServer', '-legacy_server_connect'],
  // Of the commands that take requests, only certtool leaves this out.
  ['unsafeAllowWeakDigest', 'the request to the command ca'],
]);

export function withRemedy(message: string): string {
  const text = message.replaceAll(/\bunsafeAllow\w+/g, (option) => FLAGS.get(option) ?? option);
  const lacksRemedy = text === message && /\btoo weak\b/.test(text) && !text.includes('-auth_level');
  return lacksRemedy ? `${text}; ${WEAKNESS_REMEDY}` : text;
}
