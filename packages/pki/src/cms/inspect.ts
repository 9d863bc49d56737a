import { oids } from '@cipherbay/core/asn1';
import { toHex } from '@cipherbay/core/bytes';
import { checkOptions } from '@cipherbay/core/internal';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { describeId } from './certificate-id.ts';
import { envelopedHead, type RecipientInfo } from './enveloped/structure.ts';
import type { MessageType } from './identifiers.ts';
import { type MessageInput, readMessage, type ReadMessageOptions } from './read.ts';
import { readSignedParts } from './signed/structure.ts';

/** What a message says of itself. Algorithms go by name, or by OID where they have none. */
export interface MessageOutline {
  readonly type: MessageType;
  readonly contentType: string;
  readonly detached: boolean;
  readonly cipher: string | undefined;
  readonly signers: readonly { readonly id: string; readonly digest: string; readonly algorithm: string }[];
  readonly recipients: readonly { readonly type: string; readonly id?: string; readonly algorithm: string }[];
  readonly certificates: readonly Certificate[];
  readonly crls: readonly Crl[];
}

function outlineRecipient({ type, value }: RecipientInfo): MessageOutline['recipients'] {
  if (type === 'unknown') return [{ type, algorithm: 'unknown' }];
  const algorithm = oids.longName(type === 'other' ? value.type : value.algorithm.oid);
  if (type === 'agreement') return value.keys.map(({ id }) => ({ type, id: describeId(id), algorithm }));
  const id = type === 'transport' ? describeId(value.id) : type === 'secretKey' ? toHex(value.key.id) : undefined;
  return [{ type, id, algorithm }];
}

/** Lists a message's signers, recipients, certificates and CRLs. Nothing is verified. */
export async function inspectMessage(input: MessageInput, options?: ReadMessageOptions): Promise<MessageOutline> {
  checkOptions(options, { source: 'string', maxSize: 'number' });
  const message = await readMessage(input, options);
  const frame = await message.frame();
  const { type, contentType, cipher } = frame;
  const { signers = [], certificates = [], crls = [] } = type === 'signed' ? readSignedParts(frame) : {};
  return {
    type,
    contentType,
    detached: message.detached,
    cipher: cipher && oids.longName(cipher.oid),
    signers: signers.map(({ id, digest, algorithm }) => ({
      id: describeId(id),
      digest: oids.longName(digest.oid),
      algorithm: oids.longName(algorithm.oid),
    })),
    recipients: type.endsWith('enveloped') ? envelopedHead.read(frame.head).recipients.flatMap(outlineRecipient) : [],
    certificates,
    crls,
  };
}
