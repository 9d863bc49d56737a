export { type DecryptedMessage, decryptMessage, type DecryptMessageOptions } from './enveloped/decrypt.ts';
export {
  type CertificateRecipient,
  encryptData,
  type EncryptDataOptions,
  encryptMessage,
  type EncryptMessageOptions,
  type Recipient,
} from './enveloped/encrypt.ts';
export type { MessageType } from './identifiers.ts';
export { inspectMessage, type MessageOutline } from './inspect.ts';
export type { Message } from './message.ts';
export type { ContentForm } from './mime/text.ts';
export { messageText, type MessageTextOptions, receiptRequestText } from './print/message-text.ts';
export { type MessageInput, readMessage, type ReadMessageOptions } from './read.ts';
export { createBundle, encodeCertificateSequence } from './signed/bundle.ts';
export type { ReceiptRequest } from './signed/receipt-request.ts';
export { signReceipt, verifyReceipt } from './signed/receipts.ts';
export {
  addSigners,
  type AddSignersOptions,
  signContentDigest,
  signMessage,
  type SignMessageOptions,
} from './signed/sign.ts';
export type { Signer } from './signed/signer.ts';
export {
  type VerifiedMessage,
  type VerifiedSigner,
  verifyMessage,
  type VerifyMessageOptions,
} from './signed/verify.ts';
export type { Content, Spool } from './stream/content.ts';
export { unwrapContent, type UnwrapContentOptions, wrapContent, type WrapContentOptions } from './unkeyed.ts';
export { encodeMessage, writeMessage, type WriteMessageOptions } from './write.ts';
