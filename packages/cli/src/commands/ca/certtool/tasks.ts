import { makeIntermediate, makeRoot, migrate } from './authorities.ts';
import { hash, makeCrl, revoke, view } from './keeping.ts';
import { list } from './listing.ts';
import { issue, makeRequest, makeSelfSigned, signRequest } from './making.ts';
import { renew } from './renewing.ts';
import type { Job, Task } from './task.ts';

const KEY = ['subject', 'type', 'key', 'keypass', 'passout'] as const;
const LIFETIME = ['days', 'hours'] as const;
const CA = ['ca', 'passin', ...LIFETIME] as const;
const ADDRESSES = ['crl_url', 'ocsp_url', 'issuer_url'] as const;
const CONSTRAINTS = ['purpose', 'pathlen', 'permit', 'exclude'] as const;
const NEW_CA = [...KEY, ...ADDRESSES, ...CONSTRAINTS, 'database'] as const;
const CHALLENGES = ['accept', 'http01_port', 'tlsalpn01_port'] as const;
const ACCOUNT = ['server', 'CAfile', 'account', 'passin', 'email', 'agree_tos', 'eab_id', 'eab_key'] as const;
const FILE = ['out', 'force'] as const;

/** Each is a subcommand. Those that have questions are also items of the menu. */
export const tasks = {
  issue: {
    title: 'Make a key and a certificate, and a CA if there is none',
    usage: 'name...',
    operands: [1, Infinity],
    flags: [...KEY, ...CA, ...FILE, ...ADDRESSES, 'purpose'],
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
    flags: [...KEY, ...FILE, 'intermediate'],
    run: makeRequest,
  },
  selfsigned: {
    title: 'Make a key and a self-signed certificate',
    usage: 'name...',
    operands: [1, Infinity],
    flags: [...KEY, ...FILE, ...LIFETIME, 'purpose'],
    run: makeSelfSigned,
  },
  root: {
    title: 'Make a root CA',
    usage: '[title]',
    operands: [0, 1],
    flags: [...NEW_CA, ...LIFETIME, 'ca'],
    run: makeRoot,
  },
  intermediate: {
    title: 'Make an intermediate CA and its chain file',
    usage: 'title',
    operands: [1, 1],
    flags: [...NEW_CA, ...CA, 'out', 'cert'],
    run: makeIntermediate,
  },
  sign: {
    title: 'Sign a request',
    usage: 'request [name...]',
    operands: [1, Infinity],
    flags: [...CA, ...FILE, ...ADDRESSES, ...CONSTRAINTS, 'subject', 'intermediate'],
    run: signRequest,
  },
  list: {
    title: 'List what the CA has issued',
    usage: '',
    operands: [0, 0],
    flags: ['ca', 'json', 'expiring'],
    run: list,
  },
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
  renew: {
    title: 'Renew a certificate, with the same key',
    usage: 'file',
    operands: [1, 1],
    flags: [...CA, ...FILE, ...ADDRESSES],
    run: renew,
  },
  migrate: {
    title: "Move the CA's records to PostgreSQL, or back to files",
    usage: '',
    operands: [0, 0],
    flags: ['ca', 'database'],
    run: migrate,
  },
  serve: {
    title: 'Run the CA online: ACME, CRL, OCSP and time stamps',
    usage: '',
    operands: [0, 0],
    flags: [...CA, ...ADDRESSES, ...CHALLENGES, 'http_accept', 'allow', 'name', 'url', 'eab', 'dns_server'],
    run: async (job: Job) => (await import('./serving.ts')).serve(job),
  },
  acme: {
    title: 'Get or renew a certificate from an ACME server',
    usage: 'name...',
    operands: [1, Infinity],
    flags: [...KEY.slice(1), ...FILE, ...CHALLENGES, ...ACCOUNT, 'webroot', 'dns_hook'],
    run: async (job: Job) => (await import('./acme.ts')).acme(job),
  },
} as const satisfies Record<string, Task>;

export type TaskName = keyof typeof tasks;
