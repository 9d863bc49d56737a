import type { CurveInfo, KeyInfo, Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import { bitLength } from '@cipherbay/core/bytes';
import { listKeyTypes } from '@cipherbay/core/keys';

/** In the order that OpenSSL lists them. */
const FAMILIES = ['secp', 'prime', 'wap', 'brainpool', 'SM2'];

/** Who published a curve, by the name that OpenSSL gives it. */
const SOURCES: readonly (readonly [RegExp, string])[] = [
  [/^prime192v1$/, 'NIST/X9.62/SECG '],
  [/^prime256v1$/, 'X9.62/SECG '],
  [/^prime/, 'X9.62 '],
  [/^secp(?:224|384|521)r1$/, 'NIST/SECG '],
  [/^secp(?:112r1|160r2)$|wtls[67]$/, 'SECG/WTLS '],
  [/^secp/, 'SECG '],
  [/^wap/, 'WTLS '],
  [/^brainpool/, 'RFC 5639 '],
  [/^SM2$/, 'SM2 '],
];

const nameOf = ({ oid = '', displayName }: KeyInfo): string => oids.find(oid)?.shortName ?? displayName;

function summaryOf(info: KeyInfo): string | undefined {
  if (info.form !== 'curve') return undefined;
  const source = SOURCES.find(([names]) => names.test(nameOf(info)))?.[1] ?? '';
  return `${source}curve over a ${bitLength(info.p)} bit prime field`;
}

/** The curves that can be computed with. */
export function listCurves(registry: Registry): CurveInfo[] {
  const family = (info: CurveInfo): number => FAMILIES.findIndex((start) => nameOf(info).startsWith(start)) >>> 0;
  const digits = (info: CurveInfo): string => nameOf(info).replaceAll(/\d+/g, (number) => number.padStart(4, '0'));
  return listKeyTypes(registry)
    .filter((info) => info.form === 'curve')
    .sort((a, b) => family(a) - family(b) || (digits(a) < digits(b) ? -1 : 1));
}

export const curveLine = (info: KeyInfo): string => `  ${nameOf(info).padEnd(10)}: ${summaryOf(info)}\n`;

export const curveJson = (info: KeyInfo): object => ({
  type: 'ec',
  curve: info.name,
  name: nameOf(info),
  oid: info.oid,
  description: summaryOf(info),
});
