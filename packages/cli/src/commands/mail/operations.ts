import { CipherbayError } from '@cipherbay/core';
import {
  decryptMessage,
  encryptData,
  encryptMessage,
  inspectMessage,
  messageText,
  type MessageType,
  unwrapContent,
  wrapContent,
  type WrapContentOptions,
} from '@cipherbay/pki/cms';
import { printText } from '../certificates/printing.ts';
import { type Flags, type Invocation, lastOf, usageError } from '../../framework/command.ts';
import { flagValues } from '../../framework/parse-arguments.ts';
import { loadCertificate } from '../../io/certificates.ts';
import { costLimits } from '../../io/keys.ts';
import { printable } from '../../io/printable.ts';
import { exitStatusOf, type Stage } from './exit-status.ts';
import { contentOptions, printOutline, saveMessage, withCheckedOutput, withMessage } from './files.ts';
import { cmsFlags, type MailInvocation, smimeFlags } from './flags.ts';
import { hexFlag, loadOwnKey, loadRecipients } from './parties.ts';
import { answerReceiptRequest, checkReceipt, resign, sign, verify } from './signing.ts';

type Operation = (invocation: MailInvocation) => Promise<void>;

async function encrypt(invocation: MailInvocation): Promise<void> {
  const { registry, io, flags, pkcs7 } = invocation;
  const { cipher = io.defaults.mailCipher } = flags;
  if (pkcs7 && registry.catalogue.find(cipher)?.kind === 'aead')
    throw usageError(`PKCS#7 cannot hold ${cipher}; use cms`);
  // OpenSSL encrypts for whichever certificate is named.
  const anyKey = { unsafeAllowSmallKeys: true, unsafeIgnoreKeyUsage: true };
  const options = { ...contentOptions(invocation), ...anyKey, cipher, recipients: await loadRecipients(invocation) };
  invocation.enter('making');
  await saveMessage(invocation, await encryptMessage(registry, io.source(flags.in), options));
}

async function encryptUnderKey(invocation: MailInvocation): Promise<void> {
  const { registry, io, flags } = invocation;
  const secretKey = hexFlag(flags.secretkey);
  if (!secretKey) throw usageError('-EncryptedData_encrypt needs -secretkey');
  const options = { ...contentOptions(invocation), cipher: flags.cipher, secretKey };
  await saveMessage(invocation, await encryptData(registry, io.source(flags.in), options));
}

function decryption(...types: MessageType[]): Operation {
  return async (invocation) => {
    const { registry, io, flags } = invocation;
    const options = {
      ...(await loadOwnKey(invocation)),
      originator: flags.originator === undefined ? undefined : await loadCertificate(invocation, flags.originator),
      secretKey: hexFlag(flags.secretkey),
      secretKeyId: hexFlag(flags.secretkeyid),
      password: flags.pwri_password,
      ...costLimits(io),
      requireAuthenticated: flags.require_authenticated,
      unsafeExplicitRejection: flags.debug_decrypt,
      content: flags.content === undefined ? undefined : io.source(flags.content),
      textHeader: flags.text,
    };
    if (!options.key && !options.secretKey && options.password === undefined)
      throw usageError(`-inkey${invocation.pkcs7 ? ' or -recip' : ', -recip, -secretkey or -pwri_password'} is needed`);
    await withMessage(invocation, types, (message) =>
      withCheckedOutput(invocation, (output) => decryptMessage(registry, message, { ...options, output })),
    );
  };
}

function wrapping(type: WrapContentOptions['type']): Operation {
  return async (invocation) => {
    const { registry, io, flags } = invocation;
    // The digest only detects accidents, so OpenSSL's default does no harm.
    const options = { ...contentOptions(invocation), type, digest: flags.md ?? 'sha1' };
    await saveMessage(invocation, await wrapContent(registry, io.source(flags.in), options));
  };
}

function unwrapping(type: WrapContentOptions['type']): Operation {
  return async (invocation) => {
    const { registry, io, flags } = invocation;
    const content = flags.content === undefined ? undefined : io.source(flags.content);
    const options = { content, textHeader: flags.text, maxUncompressed: Infinity };
    await withMessage(invocation, [type], (message) =>
      withCheckedOutput(invocation, (output) => unwrapContent(registry, message, { ...options, output })),
    );
    if (type === 'digested') io.stderr.print('Verification successful\n');
  };
}

function copyStructure(invocation: MailInvocation): Promise<void> {
  const { io, flags } = invocation;
  return withMessage(invocation, [], async (message) => {
    if (flags.json) return printOutline(invocation, flags.out, await inspectMessage(message));
    if (!flags.print)
      return flags.noout ? inspectMessage(message) : saveMessage(invocation, message, { signatureOnly: true });
    const output = io.output(flags.out);
    const escape = output.isTerminal ? printable : undefined;
    printText(output, await messageText(message, { names: flags.nameopt, escape }));
  });
}

const operations = {
  sign,
  verify,
  encrypt,
  decrypt: decryption('enveloped', 'auth-enveloped'),
  resign,
  pk7out: copyStructure,
  cmsout: copyStructure,
  sign_receipt: answerReceiptRequest,
  verify_receipt: checkReceipt,
  EncryptedData_encrypt: encryptUnderKey,
  EncryptedData_decrypt: decryption('encrypted'),
  data_create: wrapping('data'),
  data_out: unwrapping('data'),
  digest_create: wrapping('digested'),
  digest_verify: unwrapping('digested'),
  compress: wrapping('compressed'),
  uncompress: unwrapping('compressed'),
} satisfies Record<string, Operation>;

export const recipientOperands = { usage: '[recipient-certificate...]' };

export async function runOperation(
  invocation: Omit<Invocation<Flags>, 'flags'>,
  { pkcs7 }: { pkcs7: boolean },
): Promise<number | void> {
  const { io, given, operands } = invocation;
  const name = lastOf(given, Object.keys(operations) as (keyof typeof operations)[]);
  if (!name) throw usageError('an operation is needed, such as -sign, -verify, -encrypt or -decrypt');
  if (lastOf(given, ['require_authenticated']) && !name.endsWith('decrypt'))
    throw usageError('-require_authenticated is for -decrypt; to make such a message, encrypt with -aes-256-gcm');
  if (lastOf(given, ['digest']) && name !== 'sign') throw usageError('-digest is for -sign');
  const flag = operands.find((operand) => /^-./.test(operand));
  if (flag) throw usageError(`unexpected ${flag}; flags go before the recipients' certificates`);
  if (name !== 'encrypt' && operands.length > 0)
    io.warn(`${operands[0]} is ignored: only -encrypt takes certificates after the flags`);
  const flags = flagValues({ ...smimeFlags, ...cmsFlags }, given);
  let stage: Stage = 'reading';
  try {
    return await operations[name]({ ...invocation, flags, pkcs7, enter: (next) => void (stage = next) });
  } catch (error) {
    if (!io.defaults.mailStatuses || !(error instanceof CipherbayError)) throw error;
    io.fail(error.message);
    return exitStatusOf(error, stage, flags.verify_retcode && name === 'verify');
  }
}
