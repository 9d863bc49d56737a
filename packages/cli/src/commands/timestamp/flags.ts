import { fromHex } from '@cipherbay/core/bytes';
import { type Flags, type Invocation, usageError } from '../../framework/command.ts';
import { configFlag, outFlag } from '../../framework/common-flags.ts';
import { passinFlag } from '../../io/password.ts';
import { trustFlags, verificationFlags } from '../../io/verification.ts';

export const tsFlags = {
  query: { help: 'Make a request, or print the one that -in names' },
  reply: { help: 'Answer a request, or convert or print the response that -in names' },
  verify: { help: 'Check the response that -in names against -data, -digest or -queryfile' },
  ...configFlag,
  section: { value: 'name', help: "The config's section for the authority; by default default_tsa of [tsa]" },
  data: { value: 'file', help: 'The file that is stamped; standard input by default with -query' },
  digest: { value: 'hex', help: 'Its digest, in place of the file' },
  algorithm: {
    any: 'digest',
    help: 'With -query, hash with this digest, -sha256 by default; with -reply, sign with it',
  },
  tspolicy: { value: 'oid', help: 'With -query, the policy to ask for; with -reply, the default policy' },
  no_nonce: { help: 'Put no nonce in the request' },
  cert: { help: "Ask for the authority's certificates" },
  queryfile: { value: 'file', help: 'The request to answer, or to check against' },
  in: { value: 'file', help: 'A request, response or token that was made earlier' },
  token_in: { help: 'The input is a token, which is detected without this' },
  ...outFlag,
  token_out: { help: 'Write the token alone, and not the response' },
  text: { help: 'Write text, and not DER' },
  signer: { value: 'file', help: "The authority's certificate" },
  inkey: { value: 'file', help: 'Its key: a file or a URI' },
  ...passinFlag,
  chain: { value: 'file', help: 'Its issuers, to send with it' },
  untrusted: { value: 'files', help: "More certificates, such as the authority's; commas or spaces part the files" },
  CAfile: trustFlags.CAfile,
  CApath: trustFlags.CApath,
  CAstore: trustFlags.CAstore,
  ...verificationFlags,
} as const satisfies Flags;

export type TsCall = Invocation<typeof tsFlags>;

/** The bytes of `-digest`, which may have colons between them. */
export function givenHash(hex: string): Uint8Array {
  if (/^(?::*[\da-f]{2})+:*$/i.test(hex)) return fromHex(hex.replaceAll(':', ''));
  throw usageError('-digest takes bytes in hex, such as 1AF601 or 1A:F6:01');
}
