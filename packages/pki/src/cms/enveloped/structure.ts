// EnvelopedData and EncryptedData (RFC 5652 sections 6 and 8), and AuthEnvelopedData (RFC 5083).

import { type AeadInfo, CipherbayError, type CipherInfo } from '@cipherbay/core';
import { algorithmIdentifier, type Infer, schema } from '@cipherbay/core/asn1';
import { attributeSet } from '../attributes.ts';
import { type CertificateId, certificateId, issuerAndSerial } from '../certificate-id.ts';
import { fieldRun } from '../message.ts';

const { any, choice, explicit, implicit, number, octets, optional, sequence, sequenceOf, setOf } = schema;

const keyIdentifier = sequence({ id: octets, date: optional(schema.generalizedTime), other: optional(any) });

const agreeingRecipient = schema.transform(
  choice({ issuerAndSerial, keyId: implicit(0, keyIdentifier) }),
  (id): CertificateId => (id.type === 'keyId' ? { type: 'keyId', value: id.value.id } : id),
  (id) => (id.type === 'keyId' ? { type: 'keyId' as const, value: { id: id.value } } : id),
);

const wrapped = { algorithm: algorithmIdentifier, encryptedKey: octets };

export const recipientInfo = choice({
  transport: sequence({ version: number, id: certificateId, ...wrapped }),
  agreement: implicit(
    1,
    sequence({
      version: number,
      originator: explicit(
        0,
        choice({
          issuerAndSerial,
          keyId: implicit(0, octets),
          key: implicit(1, sequence({ algorithm: algorithmIdentifier, publicKey: schema.bitStringBytes })),
        }),
      ),
      ukm: optional(explicit(1, octets)),
      algorithm: algorithmIdentifier,
      keys: sequenceOf(sequence({ id: agreeingRecipient, encryptedKey: octets })),
    }),
  ),
  secretKey: implicit(2, sequence({ version: number, key: keyIdentifier, ...wrapped })),
  password: implicit(
    3,
    sequence({ version: number, derivation: optional(implicit(0, algorithmIdentifier)), ...wrapped }),
  ),
  other: implicit(4, sequence({ type: schema.oid, value: any })),
});

export type RecipientInfo = Infer<typeof recipientInfo>;
export type InfoOf<Type extends RecipientInfo['type']> = Extract<RecipientInfo, { type: Type }>['value'];

export function infosOf<Type extends RecipientInfo['type']>(
  infos: readonly RecipientInfo[],
  type: Type,
): InfoOf<Type>[] {
  return infos.flatMap((info) => (info.type === type ? [info.value as InfoOf<Type>] : []));
}

const originatorInfo = sequence({
  certificates: optional(implicit(0, setOf(any))),
  crls: optional(implicit(1, setOf(any))),
});

export const envelopedHead = fieldRun(
  'EnvelopedData',
  sequence({ version: number, originator: optional(implicit(0, originatorInfo)), recipients: setOf(recipientInfo) }),
);

export const authEnvelopedTail = fieldRun(
  'AuthEnvelopedData',
  sequence({
    attributes: optional(implicit(1, attributeSet)),
    tag: octets,
    unauthenticated: optional(implicit(2, attributeSet)),
  }),
);

/** CCM needs the content's length before the content, so it cannot stream. */
export function refuseCcm({ name, mode }: CipherInfo | AeadInfo): void {
  if (mode === 'ccm') throw new CipherbayError('ERR_UNSUPPORTED', `${name} is not supported in CMS; use aes-256-gcm`);
}
