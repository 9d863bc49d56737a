import type { Bytes, Registry } from '@cipherbay/core';
import { type AlgorithmIdentifier, algorithmIdentifier, type Asn1Element } from '@cipherbay/core/asn1';
import { importPublicKey, type PublicKey } from '@cipherbay/core/keys';
import { decodeSpki } from '@cipherbay/core/keys/formats';

/** A SubjectPublicKeyInfo, which can be read whatever the type of its key. */
export interface PublicKeyInfo {
  readonly der: Bytes;
  readonly algorithm: AlgorithmIdentifier;
  /** The bytes of the BIT STRING, which key identifiers and OCSP hash. */
  readonly key: Bytes;
}

export function readPublicKeyInfo(element: Asn1Element): PublicKeyInfo {
  return element.sequence((fields) => ({
    der: element.bytes,
    algorithm: algorithmIdentifier.read(fields.next('algorithm')),
    key: fields.next('subjectPublicKey').bitString().bytes,
  }));
}

const imported = new WeakMap<PublicKeyInfo, WeakMap<Registry, PublicKey>>();

/** The handle is kept, so that an engine prepares a CA's key only once. */
export function publicKeyOf(registry: Registry, info: PublicKeyInfo): PublicKey {
  const handles = imported.get(info) ?? new WeakMap<Registry, PublicKey>();
  const key = handles.get(registry) ?? importPublicKey(registry, decodeSpki(info.der, { registry }));
  imported.set(info, handles.set(registry, key));
  return key;
}
