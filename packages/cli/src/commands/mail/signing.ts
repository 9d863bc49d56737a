import { CipherbayError } from '@cipherbay/core';
import { fromHex } from '@cipherbay/core/bytes';
import {
  addSigners,
  receiptRequestText,
  signContentDigest,
  signMessage,
  type SignMessageOptions,
  signReceipt,
  type VerifiedSigner,
  verifyMessage,
  type VerifyMessageOptions,
  verifyReceipt,
} from '@cipherbay/pki/cms';
import { isWeakDigest } from '@cipherbay/pki/internal';
import { printText } from '../certificates/printing.ts';
import { lastOf, usageError } from '../../framework/command.ts';
import { loadTrust, policyText, verifyOptions } from '../../io/verification.ts';
import {
  contentOptions,
  loadMessage,
  saveCertificates,
  saveMessage,
  streams,
  withCheckedOutput,
  withMessage,
} from './files.ts';
import type { MailInvocation } from './flags.ts';
import { loadMoreCertificates, loadSigners, passin } from './parties.ts';

function receiptRequest({ flags, given }: MailInvocation): SignMessageOptions['receiptRequest'] {
  const tier = lastOf(given, ['receipt_request_all', 'receipt_request_first']);
  const emails = (addresses: readonly string[]): { type: 'email'; value: string }[] =>
    addresses.map((value) => ({ type: 'email', value }));
  const [from, to] = [emails(flags.receipt_request_from), emails(flags.receipt_request_to)];
  if (to.length > 0)
    return { to, from: from.length > 0 ? from : tier === 'receipt_request_first' ? 'first-tier' : 'all' };
  if (tier || from.length > 0) throw usageError('a receipt request needs -receipt_request_to');
  return undefined;
}

async function signingOptions(invocation: MailInvocation): Promise<SignMessageOptions> {
  const { registry, flags, pkcs7 } = invocation;
  const secrets = passin(invocation);
  if (flags.md !== undefined) registry.catalogue.get('digest', flags.md);
  const signers = await loadSigners(invocation, secrets);
  const certificates = await loadMoreCertificates(invocation, secrets);
  invocation.enter('making');
  return {
    signers,
    certificates,
    omitSignerCertificates: flags.nocerts,
    attributes: flags.noattr ? false : [],
    signingTime: flags.no_signing_time ? false : undefined,
    capabilities: !flags.nosmimecap,
    // The attributes are those that OpenSSL writes.
    algorithmProtection: false,
    cades: flags.cades,
    receiptRequest: receiptRequest(invocation),
    // A digest that the user names is the opt-in that the library asks for.
    unsafeAllowWeakDigest: true,
    pkcs7,
  };
}

async function signDigest(invocation: MailInvocation, digest: string): Promise<void> {
  const { registry, flags } = invocation;
  if (flags.in !== undefined || flags.nodetach || streams(invocation))
    throw usageError('-digest stands for the content, so it cannot go with -in, -nodetach or -stream');
  const options = { ...(await signingOptions(invocation)), contentType: flags.econtent_type };
  const message = await signContentDigest(registry, fromHex(digest), options);
  await saveMessage(invocation, message, { signatureOnly: true });
}

export async function sign(invocation: MailInvocation): Promise<void> {
  const { registry, io, flags } = invocation;
  if (flags.digest !== undefined) return signDigest(invocation, flags.digest);
  const options = await signingOptions(invocation);
  // Against its manual, OpenSSL's `cms -stream` puts the content inside DER and PEM, and scripts have come to rely on it.
  const streamsInside = !invocation.pkcs7 && streams(invocation) && (flags.outform ?? 'SMIME') !== 'SMIME';
  const choices = {
    ...contentOptions(invocation),
    detached: !flags.nodetach && !streamsInside,
    contentType: flags.econtent_type,
  };
  await saveMessage(invocation, await signMessage(registry, io.source(flags.in), { ...options, ...choices }));
}

/** OpenSSL's `smime` takes a `-content` file as it is, and its `cms` as text. */
function detachedContent(invocation: MailInvocation): Pick<VerifyMessageOptions, 'content' | 'form'> {
  const { io, flags, pkcs7 } = invocation;
  const { form } = contentOptions(invocation);
  return flags.content === undefined ? { form } : { content: io.source(flags.content), form: pkcs7 ? 'binary' : form };
}

export async function resign(invocation: MailInvocation): Promise<void> {
  const options = { ...(await signingOptions(invocation)), ...detachedContent(invocation) };
  await withMessage(invocation, [], async (message) =>
    saveMessage(invocation, await addSigners(invocation.registry, message, options)),
  );
}

export async function answerReceiptRequest(invocation: MailInvocation): Promise<void> {
  const options = await signingOptions(invocation);
  await withMessage(invocation, [], async (message) =>
    saveMessage(invocation, await signReceipt(invocation.registry, message, options)),
  );
}

async function verificationOptions(invocation: MailInvocation): Promise<VerifyMessageOptions> {
  const { flags, io } = invocation;
  return {
    ...verifyOptions(flags, io.defaults.securityLevel),
    // Anyone could have signed what has no chain, so a weak digest takes nothing away.
    ...(flags.noverify && flags.auth_level === undefined && { unsafeAllowWeak: true }),
    trust: flags.noverify ? undefined : await loadTrust(invocation, flags),
    certificates: await loadMoreCertificates(invocation, passin(invocation)),
    ignoreCarried: [...(flags.nointern ? ['signers' as const] : []), ...(flags.nochain ? ['issuers' as const] : [])],
    cades: flags.cades,
    unsafeSkipChain: flags.noverify,
    unsafeSkipContent: flags.nosigs || flags.no_content_verify,
    unsafeSkipAttributes: flags.nosigs || flags.no_attr_verify,
  };
}

function asFailure(error: unknown): never {
  if (!(error instanceof CipherbayError)) throw error;
  throw new CipherbayError(error.code, `Verification failure: ${error.message}`, { cause: error });
}

function warnOfWeakDigests({ registry, io, flags }: MailInvocation, signers: readonly VerifiedSigner[]): void {
  if (!flags.noverify || flags.nosigs || flags.auth_level !== undefined) return;
  for (const digest of new Set(signers.map((signer) => signer.digest))) {
    if (digest && isWeakDigest(digest))
      io.warn(`warning: signatures with ${registry.catalogue.get('digest', digest).displayName} can be forged`);
  }
}

function report(invocation: MailInvocation, prefix: string, signers: readonly VerifiedSigner[]): void {
  const { io, flags } = invocation;
  warnOfWeakDigests(invocation, signers);
  for (const { policies } of signers) if (flags.policy_print && policies) io.stderr.print(policyText(policies));
  io.stderr.print(`${prefix}Verification successful\n`);
  saveCertificates(
    io,
    flags.signer.at(-1),
    signers.map(({ certificate }) => certificate),
  );
  for (const [index, { receiptRequest: request }] of flags.receipt_request_print ? signers.entries() : []) {
    printText(io.stderr, `Signer ${index + 1}:\n${request ? receiptRequestText(request) : '  No Receipt Request\n'}`);
  }
}

export async function verify(invocation: MailInvocation): Promise<void> {
  const { registry, flags, pkcs7 } = invocation;
  const options = {
    ...(await verificationOptions(invocation)),
    ...detachedContent(invocation),
    textHeader: flags.text,
  };
  await withMessage(invocation, [], async (message) => {
    const { signers } = await withCheckedOutput(invocation, (output) =>
      verifyMessage(registry, message, { ...options, output }),
    ).catch(asFailure);
    report(invocation, pkcs7 ? '' : flags.cades ? 'CAdES ' : 'CMS ', signers);
  });
}

export async function checkReceipt(invocation: MailInvocation): Promise<void> {
  const { registry, io, flags } = invocation;
  const options = await verificationOptions(invocation);
  const receipt = await loadMessage(io, flags.verify_receipt);
  await withMessage(invocation, [], async (original) =>
    report(invocation, '', await verifyReceipt(registry, receipt, { ...options, original }).catch(asFailure)),
  );
}
