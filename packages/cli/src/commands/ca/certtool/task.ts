import type { PasswordSource } from '@cipherbay/core';
import type { KeySpec } from '@cipherbay/core/keys';
import type { Flags, FlagValues, Services } from '../../../framework/command.ts';
import { jsonFlag } from '../../../framework/common-flags.ts';

export const KEY_TYPES = {
  'p-256': { type: 'ec', curve: 'p-256' },
  'p-384': { type: 'ec', curve: 'p-384' },
  rsa: { type: 'rsa', bits: 2048 },
  'rsa-3072': { type: 'rsa', bits: 3072 },
  'rsa-4096': { type: 'rsa', bits: 4096 },
  ed25519: { type: 'ed25519' },
} as const satisfies Record<string, KeySpec>;

export const PURPOSES = ['server', 'client', 'email', 'code', 'timestamp', 'ocsp'] as const;

export const DEFAULT_CA = 'ca';

export const certtoolFlags = {
  ca: { value: 'dir', help: `The CA's folder; ${DEFAULT_CA} by default` },
  out: { value: 'file', help: 'Where the certificate, request, CRL or intermediate goes; a new key goes beside it' },
  subject: { value: 'name', help: 'The subject, as /O=Example/CN=a; the first name by default' },
  days: { value: 'number', integer: { min: 1 }, help: "Days of validity; by default the config's, or 3650 for a CA" },
  hours: { value: 'number', integer: { min: 1 }, help: 'Hours of validity, alone or on top of -days' },
  type: {
    value: 'type',
    choices: Object.keys(KEY_TYPES) as (keyof typeof KEY_TYPES)[],
    help: 'Type of a new key; p-256 by default',
  },
  key: { value: 'file', help: 'Use this key, a file or a URI, and make none' },
  keypass: { value: 'source', help: 'Password or PIN of -key' },
  passin: {
    value: 'source',
    help: "Password or PIN of the CA's or the account's key: pass:TEXT, env:NAME, file:PATH, fd:NUMBER, stdin",
  },
  passout: { value: 'source', help: 'Encrypt the new key with this password' },
  reason: { value: 'reason', help: 'Why it is revoked: keyCompromise, superseded, cessationOfOperation...' },
  purpose: {
    value: 'purpose',
    choices: PURPOSES,
    repeat: true,
    help: 'What it is for; by default what suits its names',
  },
  crl_url: { value: 'url', help: 'Where the CRL is; a new CA puts this into all that it issues' },
  ocsp_url: { value: 'url', help: 'Where the OCSP responder is; likewise' },
  issuer_url: { value: 'url', help: "Where the CA's certificate is; likewise" },
  intermediate: { help: 'The request is for an intermediate CA' },
  pathlen: { value: 'number', integer: true, help: 'How many more CAs may follow the new one' },
  permit: { value: 'name', repeat: true, help: 'Limit the new CA to example.com, @example.com or 192.0.2.0/24' },
  exclude: { value: 'name', repeat: true, help: 'Keep the new CA from such names' },
  cert: { value: 'file', help: "The intermediate's certificate and chain, from sign -intermediate" },
  database: { value: 'url', help: "Keep the CA's records in this PostgreSQL database" },
  expiring: {
    value: 'days',
    integer: true,
    help: 'List what ends within so many days, and exit with 1 if anything does',
  },
  accept: { value: 'host:port', help: 'Where serve listens for HTTPS, or where acme answers challenges' },
  http_accept: { value: 'host:port', help: 'Also serve all but ACME over plain HTTP, and name that in certificates' },
  allow: { value: 'name', repeat: true, help: 'A name to certify: a.example, *.example or 192.0.2.0/24' },
  name: { value: 'name', repeat: true, help: "A name of the server's own certificate; localhost by default" },
  url: { value: 'url', help: 'What /acme/directory follows for clients, behind a proxy' },
  eab: { value: 'file', help: 'Admit only accounts that are bound to one of these lines: ID = KEY' },
  dns_server: { value: 'address', repeat: true, help: "Validate through this DNS server, not the system's" },
  http01_port: {
    value: 'port',
    integer: { min: 1, max: 65_535 },
    help: 'The port of http-01, for tests; 80 by default',
  },
  tlsalpn01_port: {
    value: 'port',
    integer: { min: 1, max: 65_535 },
    help: 'The port of tls-alpn-01, which acme then uses',
  },
  server: { value: 'url', help: "The ACME server's directory" },
  CAfile: { value: 'file', help: "Trust these certificates for the ACME server, not the system's" },
  account: { value: 'file', help: "The account's key, a file or a URI; acme-account.key, made if missing, by default" },
  email: { value: 'address', repeat: true, help: 'A contact for a new account' },
  agree_tos: { help: "Agree to the ACME server's terms of service" },
  eab_id: { value: 'id', help: 'The id of an external account to bind a new one to' },
  eab_key: { value: 'source', help: 'Its key in base64url: pass:TEXT, env:NAME, file:PATH...' },
  webroot: { value: 'dir', help: "Answer http-01 with files in a web server's folder" },
  dns_hook: { value: 'file', help: 'Answer dns-01 by running this with present|cleanup NAME VALUE' },
  force: { help: 'Replace a key or certificate file that is in the way; with acme, renew now' },
  ...jsonFlag,
} as const satisfies Flags;

export type Choices = Partial<FlagValues<typeof certtoolFlags>>;

/** One task to do, from the command line or from the menu. */
export interface Job extends Services {
  readonly operands: readonly string[];
  readonly choices: Choices;
  /** Tells the user what was done. */
  say(line: string): void;
  /** Asks for the password or PIN of the CA's key. */
  readonly askSecret: PasswordSource;
  /** Whether a file that is in the way may be replaced. */
  mayReplace(path: string): Promise<boolean>;
  /** Whether to go on with what was just said. */
  mayProceed(): Promise<boolean>;
}

export interface Task {
  readonly title: string;
  readonly usage: string;
  readonly operands: readonly [min: number, max: number];
  readonly flags: readonly (keyof Choices)[];
  /** May return the exit status. */
  run(job: Job): Promise<number | void> | void;
}
