// EnvelopedData and EncryptedData (RFC 5652 sections 6 and 8), and AuthEnvelopedData (RFC 5083).

import { type AeadInfo, CipherbayError, type CipherInfo } from '@cipherbay/core';
import { algorithmIdentifier, der, type Infer, schema, Tag } from '@cipherbay/core/asn1';
import { unlessMalformed } from '../../x509/damage.ts';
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

const knownRecipient = choice({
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

export type RecipientInfo = Infer<typeof knownRecipient> | { type: 'unknown'; value: Uint8Array };
export type InfoOf<Type extends RecipientInfo['type']> = Extract<RecipientInfo, { type: Type }>['value'];

export function infosOf<Type extends RecipientInfo['type']>(
  infos: readonly RecipientInfo[],
  type: Type,
): InfoOf<Type>[] {
  return infos.flatMap((info) => (info.type === type ? [info.value as InfoOf<Type>] : []));
}

/** Each costs an exception, and may be only two bytes long. */
const MAX_UNKNOWN = 1000;

/** RFC 5652 section 6.2: an alternative or a version from a later standard must not keep the other recipients out. */
const recipientInfos = schema.define<readonly RecipientInfo[]>(
  Tag.SET,
  (set) => {
    let unknown = 0;
    return set.map((element): RecipientInfo => {
      const info = unlessMalformed(() => knownRecipient.read(element));
      if (info || ++unknown <= MAX_UNKNOWN) return info ?? { type: 'unknown', value: element.bytes };
      throw set.error(`more than ${MAX_UNKNOWN} recipients are of unknown forms`, 'ERR_LIMIT');
    }, Tag.SET);
  },
  (infos) => der.setOf(infos.map((info) => (info.type === 'unknown' ? info.value : knownRecipient.write(info)))),
);

const originatorInfo = sequence({
  certificates: optional(implicit(0, setOf(any))),
  crls: optional(implicit(1, setOf(any))),
});

export const envelopedHead = fieldRun(
  'EnvelopedData',
  sequence({ version: number, originator: optional(implicit(0, originatorInfo)), recipients: recipientInfos }),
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
