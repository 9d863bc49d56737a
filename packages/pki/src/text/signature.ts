import { type AlgorithmIdentifier, algorithmIdentifier, oids, parseAsn1, schema } from '@cipherbay/core/asn1';
import { hexInteger, hexLines, indented, spaces } from './characters.ts';
import { unlessMalformed } from '../x509/damage.ts';
import type { Signed } from '../x509/signed.ts';
import { DAMAGED, orDamaged } from './damaged.ts';

const PAD = spaces(8);
const RSA_PSS = '1.2.840.113549.1.1.10';
const MGF1 = '1.2.840.113549.1.1.8';
/** DSA with SHA-1, SHA-224 and SHA-256. OpenSSL 3.0 dumps the signatures of the others as bytes. */
const DSA = ['1.2.840.10040.4.3', '1.3.14.3.2.27', '2.16.840.1.101.3.4.3.1', '2.16.840.1.101.3.4.3.2'];

const { explicit, optional } = schema;

/** RFC 4055 section 3.1, with no defaults filled in, since the text tells them from values that were written. */
const pssParameters = schema.sequence({
  digest: optional(explicit(0, algorithmIdentifier)),
  mask: optional(explicit(1, algorithmIdentifier)),
  saltLength: optional(explicit(2, schema.integer)),
  trailer: optional(explicit(3, schema.integer)),
});

function maskText({ oid, parameters }: AlgorithmIdentifier): string {
  const digest = oid === MGF1 && parameters && unlessMalformed(() => algorithmIdentifier.read(parseAsn1(parameters)));
  return `${oids.longName(oid)} with ${digest ? oids.longName(digest.oid) : 'INVALID'}`;
}

function pssText({ parameters }: AlgorithmIdentifier): string {
  const pss = parameters && unlessMalformed(() => pssParameters.read(parseAsn1(parameters)));
  if (!pss) return `${PAD}(INVALID PSS PARAMETERS)`;
  return indented(PAD, [
    '',
    `Hash Algorithm: ${pss.digest ? oids.longName(pss.digest.oid) : 'sha1 (default)'}`,
    `Mask Algorithm: ${pss.mask ? maskText(pss.mask) : 'mgf1 with sha1 (default)'}`,
    ` Salt Length: 0x${pss.saltLength === undefined ? '14 (default)' : hexInteger(pss.saltLength)}`,
    `Trailer Field: 0x${pss.trailer === undefined ? '01 (default)' : hexInteger(pss.trailer)}`,
  ]);
}

function dsaLines(signature: Uint8Array): string[] | undefined {
  return unlessMalformed(() =>
    parseAsn1(signature, { der: true }).sequence((fields) =>
      ['r', 's'].flatMap((name) => [
        `${name}:   `,
        ...hexLines(fields.next(name).content, 15).map((line) => `    ${line}`),
      ]),
    ),
  );
}

/** The `Signature Algorithm` line of an object, and with `dump` its signature, whichever of them is damaged. */
export function signatureField(signed: Signed, { inner = false, dump = false } = {}): string {
  const algorithm = unlessMalformed(() => (inner ? signed.innerSignatureAlgorithm : signed.signatureAlgorithm));
  if (!algorithm) return `    Signature Algorithm: ${DAMAGED}\n`;
  if (!dump) return signatureText(algorithm);
  return orDamaged(
    () => signatureText(algorithm, signed.signature),
    `${signatureText(algorithm)}    Signature Value: ${DAMAGED}\n`,
  );
}

/** The `Signature Algorithm` line and, given the signature, the `Signature Value` that follows it. */
export function signatureText(algorithm: AlgorithmIdentifier, signature?: Uint8Array): string {
  const heading = `    Signature Algorithm: ${oids.longName(algorithm.oid)}${signature ? '\n    Signature Value:' : ''}`;
  const text = `${heading}${algorithm.oid === RSA_PSS ? pssText(algorithm) : ''}\n`;
  if (!signature) return text;
  const lines = (DSA.includes(algorithm.oid) ? dsaLines(signature) : undefined) ?? hexLines(signature, 18);
  return `${text}${indented(PAD, lines)}\n`;
}
