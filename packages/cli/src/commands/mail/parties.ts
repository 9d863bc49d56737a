// Signers and recipients, from flags whose order matters.

import { fromHex } from '@cipherbay/core/bytes';
import type { PrivateKey } from '@cipherbay/core/keys';
import type { Certificate } from '@cipherbay/pki';
import type { CertificateRecipient, Recipient, Signer } from '@cipherbay/pki/cms';
import { type GivenFlag, lastOf, usageError } from '../../framework/command.ts';
import { NamedOptions } from '../../framework/named-options.ts';
import { loadCertificate, loadCertificates } from '../../io/certificates.ts';
import { loadPrivateKey, type LoadOptions } from '../../io/keys.ts';
import { readPassword } from '../../io/password.ts';
import { readEncryptionOptions, readSignatureOptions } from '../keys/scheme-options.ts';
import type { MailInvocation } from './flags.ts';

interface Party {
  certificate?: string;
  key?: string;
  readonly keyopt: string[];
}

/** `-inkey` goes with the certificate next to it, and `-keyopt` with whichever came last. */
function parties(given: readonly GivenFlag[], certificateFlag: 'signer' | 'recip'): Party[] {
  const found: Party[] = [];
  for (const { name, value } of given) {
    const last = found.at(-1);
    if (name === 'keyopt') {
      if (!last) throw usageError(`-keyopt goes after the -${certificateFlag} that it is for`);
      last.keyopt.push(String(value));
    }
    const slot = name === certificateFlag ? 'certificate' : name === 'inkey' ? 'key' : undefined;
    if (slot && last && last[slot] === undefined) last[slot] = String(value);
    else if (slot) found.push({ [slot]: String(value), keyopt: [] });
  }
  return found;
}

/** Reads `-passin` once, since a descriptor gives its line only once. */
export const passin = ({ io, flags }: MailInvocation): LoadOptions => ({ password: readPassword(io, flags.passin) });

export async function loadSigners(invocation: MailInvocation, secrets: LoadOptions): Promise<Signer[]> {
  const { flags, given } = invocation;
  const listed = parties(given, 'signer');
  if (listed.length === 0 || listed.some(({ certificate }) => certificate === undefined))
    throw usageError("-signer is needed, with each signer's certificate");
  const signers = [];
  for (const party of listed) {
    const certificate = await loadCertificate(invocation, party.certificate, secrets);
    const key = await loadPrivateKey(invocation, party.key ?? party.certificate, { ...secrets, certificate });
    const options = new NamedOptions('keyopt', party.keyopt);
    const signature = readSignatureOptions(key.publicKey, options, { digest: flags.md, signer: key });
    options.finish(signature.scheme);
    signers.push({ certificate, key, signature, keyId: flags.keyid });
  }
  return signers;
}

export async function loadMoreCertificates(invocation: MailInvocation, secrets: LoadOptions): Promise<Certificate[]> {
  const lists = [];
  for (const path of invocation.flags.certfile) lists.push(await loadCertificates(invocation, path, secrets));
  return lists.flat();
}

function certificateRecipient(
  invocation: MailInvocation,
  certificate: Certificate,
  keyopt: string[],
): CertificateRecipient {
  const { registry, io, flags, given } = invocation;
  const key = certificate.publicKey(registry);
  const options = new NamedOptions('keyopt', keyopt);
  const wrapFlag = lastOf(given, ['wrap', 'aes128-wrap', 'aes192-wrap', 'aes256-wrap', 'des3-wrap']);
  const choices =
    key.type === 'rsa'
      ? { encryption: readEncryptionOptions(key, options) }
      : {
          kdfDigest:
            options.text('ecdh_kdf_md', 'dh_kdf_md', 'kdf-digest') ??
            (key.type === 'ec' ? io.defaults.mailAgreementDigest : undefined),
          cofactor: options.boolean('ecdh_cofactor_mode'),
          wrap: wrapFlag === 'wrap' ? flags.wrap : wrapFlag,
        };
  options.finish(`a recipient's ${key.type} key`);
  return { certificate, keyId: flags.keyid, ...choices };
}

export const hexFlag = (text: string | undefined): Uint8Array | undefined =>
  text === undefined ? undefined : fromHex(text);

export async function loadRecipients(invocation: MailInvocation): Promise<Recipient[]> {
  const { flags, given, operands } = invocation;
  if (flags.originator !== undefined) throw usageError('-originator is for -decrypt; each message gets a fresh key');
  const secrets = passin(invocation);
  const recipients: Recipient[] = [];
  for (const party of [...parties(given, 'recip'), ...operands.map((certificate) => ({ certificate, keyopt: [] }))]) {
    if (party.certificate === undefined) continue;
    const certificate = await loadCertificate(invocation, party.certificate, secrets);
    recipients.push(certificateRecipient(invocation, certificate, party.keyopt));
  }
  const [secretKey, secretKeyId] = [hexFlag(flags.secretkey), hexFlag(flags.secretkeyid)];
  if (secretKey && secretKeyId) recipients.push({ secretKey, secretKeyId });
  else if (secretKey) throw usageError('-secretkey needs -secretkeyid');
  if (flags.pwri_password !== undefined) recipients.push({ password: flags.pwri_password, cipher: flags.kekcipher });
  if (recipients.length === 0) throw usageError("no recipient was given; name each one's certificate after the flags");
  return recipients;
}

export async function loadOwnKey(invocation: MailInvocation): Promise<{ key?: PrivateKey; certificate?: Certificate }> {
  const recip = invocation.flags.recip.at(-1);
  const path = invocation.flags.inkey.at(-1) ?? recip;
  if (path === undefined) return {};
  const secrets = passin(invocation);
  const certificate = recip === undefined ? undefined : await loadCertificate(invocation, recip, secrets);
  return { certificate, key: await loadPrivateKey(invocation, path, { ...secrets, certificate }) };
}
