import type { Registry } from '@cipherbay/core';
import { der, oids, Tag } from '@cipherbay/core/asn1';
import { fromBase64, toBase64 } from '@cipherbay/core/bytes';
import { checkArgument, checkOptions, checkRegistry } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import { decodeSpki, keyText } from '@cipherbay/core/keys/formats';
import { sign, type SigningOptions, toPublicKeyInfo } from '../issuing/sign.ts';
import { bytesAsText, fieldText, encodeText, hexLines, indented, spaces } from '../text/characters.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { type PublicKeyInfo, publicKeyOf, readPublicKeyInfo } from '../x509/public-key-info.ts';
import { type SignatureOptions, Signed } from '../x509/signed.ts';
import { withSources, type WithSources } from '../x509/sources.ts';

/** Netscape's signed public key and challenge, which HTML's `keygen` element made. */
export class Spkac extends Signed {
  readonly publicKeyInfo: PublicKeyInfo;
  readonly challenge: string;

  /** Takes DER, or its base64. */
  constructor(encoded: Uint8Array | string) {
    checkArgument(encoded, 'encoded', 'bytes', 'string');
    super(typeof encoded === 'string' ? fromBase64(encoded.replaceAll(/\s/g, '')) : encoded, 'SPKAC');
    const fields = this.content.open();
    this.publicKeyInfo = readPublicKeyInfo(fields.next('spki'));
    this.challenge = bytesAsText(fields.last('challenge').octets(Tag.IA5_STRING));
  }

  protected get signedAlgorithm(): undefined {
    return undefined;
  }

  publicKey(registry: Registry): PublicKey {
    return publicKeyOf(registry, this.publicKeyInfo);
  }

  /** Whether it is signed by its own key. Comparing the challenge is left to the caller. */
  async verify(registry: Registry, options?: SignatureOptions): Promise<boolean> {
    return this.isSignedBy(this.publicKey(registry), options);
  }

  toBase64(): string {
    return toBase64(this.der);
  }
}

/** Makes an SPKAC for `key`, signed by it. The challenge is ASCII. */
export async function createSpkac(
  registry: Registry,
  given: WithSources<SigningOptions & { readonly challenge?: string }>,
): Promise<Spkac> {
  checkRegistry('createSpkac', registry);
  checkArgument(given, 'options', 'object');
  checkOptions(given, { digest: 'string', signature: 'object', unsafeAllowWeakDigest: 'boolean', challenge: 'string' });
  const options = await withSources<SigningOptions & { readonly challenge?: string }>(registry, given);
  const { key, challenge = '' } = options;
  const content = der.sequence(toPublicKeyInfo(key.publicKey).der, der.string(challenge, Tag.IA5_STRING));
  return new Spkac(await sign(registry, options, () => content));
}

/** What `spkac` prints. */
export function spkacText(spkac: Spkac): string {
  checkArgument(spkac, 'spkac', Spkac);
  const { publicKeyInfo, challenge, signatureAlgorithm, signature } = spkac;
  const key = unlessMalformed(() => keyText(decodeSpki(publicKeyInfo.der), { indent: 4 }));
  return [
    'Netscape SPKI:\n',
    `  Public Key Algorithm: ${oids.longName(publicKeyInfo.algorithm.oid)}\n`,
    key ?? '  Unable to load public key\n',
    challenge && `  Challenge String: ${fieldText(encodeText(challenge))}\n`,
    `  Signature Algorithm: ${oids.longName(signatureAlgorithm.oid)}\n`,
    `${indented(spaces(6), hexLines(signature, 18))}\n`,
  ].join('');
}
