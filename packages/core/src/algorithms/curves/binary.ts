// Curves over binary fields, from SEC 2, X9.62 and WTLS. Only their names and sizes are known here.

import type { OpaqueCurveInfo } from '../key-info.ts';
import { opaqueCurve } from './opaque-curve.ts';

type Row = [name: string, arc: number, orderBits: number, ...aliases: string[]];

const under = (parent: string, rows: Row[]): OpaqueCurveInfo[] =>
  rows.map(([name, arc, bits, ...aliases]) => ({ ...opaqueCurve(name, bits), oid: `${parent}.${arc}`, aliases }));

export const binaryCurves: readonly OpaqueCurveInfo[] = [
  ...under('1.3.132.0', [
    ['sect113r1', 4, 113],
    ['sect113r2', 5, 113],
    ['sect131r1', 22, 131],
    ['sect131r2', 23, 131],
    ['sect163k1', 1, 163, 'K-163'],
    ['sect163r1', 2, 162],
    ['sect163r2', 15, 163, 'B-163'],
    ['sect193r1', 24, 193],
    ['sect193r2', 25, 193],
    ['sect233k1', 26, 232, 'K-233'],
    ['sect233r1', 27, 233, 'B-233'],
    ['sect239k1', 3, 238],
    ['sect283k1', 16, 281, 'K-283'],
    ['sect283r1', 17, 282, 'B-283'],
    ['sect409k1', 36, 407, 'K-409'],
    ['sect409r1', 37, 409, 'B-409'],
    ['sect571k1', 38, 570, 'K-571'],
    ['sect571r1', 39, 570, 'B-571'],
  ]),
  ...under('1.2.840.10045.3.0', [
    ['c2pnb163v1', 1, 163],
    ['c2pnb163v2', 2, 162],
    ['c2pnb163v3', 3, 162],
    ['c2pnb176v1', 4, 161],
    ['c2tnb191v1', 5, 191],
    ['c2tnb191v2', 6, 190],
    ['c2tnb191v3', 7, 189],
    ['c2pnb208w1', 10, 193],
    ['c2tnb239v1', 11, 238],
    ['c2tnb239v2', 12, 237],
    ['c2tnb239v3', 13, 236],
    ['c2pnb272w1', 16, 257],
    ['c2pnb304w1', 17, 289],
    ['c2tnb359v1', 18, 353],
    ['c2pnb368w1', 19, 353],
    ['c2tnb431r1', 20, 418],
  ]),
  ...under('2.23.43.1.4', [
    ['wap-wsg-idm-ecid-wtls1', 1, 112],
    ['wap-wsg-idm-ecid-wtls3', 3, 163],
    ['wap-wsg-idm-ecid-wtls4', 4, 113],
    ['wap-wsg-idm-ecid-wtls5', 5, 163],
    ['wap-wsg-idm-ecid-wtls10', 10, 232],
    ['wap-wsg-idm-ecid-wtls11', 11, 233],
  ]),
];
