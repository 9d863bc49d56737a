import { hash, list, makeCrl, revoke, view } from './keeping.ts';
import { issue, makeIntermediate, makeRequest, makeRoot, makeSelfSigned, signRequest } from './making.ts';
import type { Task } from './task.ts';

const KEY = ['subject', 'type', 'key', 'keypass', 'passout'] as const;
const CA = ['ca', 'passin', 'days'] as const;
const FILE = ['out', 'force'] as const;

/** Each is a subcommand and an item of the menu. */
export const tasks = {
  issue: {
    title: 'Make a key and a certificate, and a CA if there is none',
    usage: 'name...',
    operands: [1, Infinity],
    flags: [...KEY, ...CA, ...FILE],
    run: issue,
  },
  view: {
    title: 'View a certificate, request or CRL',
    usage: 'file',
    operands: [1, 1],
    flags: ['json', 'passin'],
    run: view,
  },
  request: {
    title: 'Make a key and a request',
    usage: 'name...',
    operands: [1, Infinity],
    flags: [...KEY, ...FILE],
    run: makeRequest,
  },
  selfsigned: {
    title: 'Make a key and a self-signed certificate',
    usage: 'name...',
    operands: [1, Infinity],
    flags: [...KEY, ...FILE, 'days'],
    run: makeSelfSigned,
  },
  root: { title: 'Make a root CA', usage: '[title]', operands: [0, 1], flags: [...KEY, 'ca', 'days'], run: makeRoot },
  intermediate: {
    title: 'Make an intermediate CA and its chain file',
    usage: 'title',
    operands: [1, 1],
    flags: [...KEY, ...CA, 'out'],
    run: makeIntermediate,
  },
  sign: {
    title: 'Sign a request',
    usage: 'request [name...]',
    operands: [1, Infinity],
    flags: [...CA, ...FILE, 'subject'],
    run: signRequest,
  },
  list: { title: 'List what the CA has issued', usage: '', operands: [0, 0], flags: ['ca', 'json'], run: list },
  revoke: {
    title: 'Revoke a certificate',
    usage: 'file|serial',
    operands: [1, 1],
    flags: ['ca', 'reason'],
    run: revoke,
  },
  crl: { title: 'Make a CRL', usage: '', operands: [0, 0], flags: [...CA, ...FILE], run: makeCrl },
  hash: {
    title: 'Link certificates and CRLs under their hashes',
    usage: '[dir]',
    operands: [0, 1],
    flags: [],
    run: hash,
  },
} as const satisfies Record<string, Task>;

export type TaskName = keyof typeof tasks;
