// What the menu asks for each task, in place of the operands and flags of its subcommand.

import { existsSync } from 'node:fs';
import * as prompts from '@clack/prompts';
import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import { Name } from '@cipherbay/pki';
import { hexInteger, toGeneralName } from '@cipherbay/pki/internal';
import { usageError } from '../../../framework/command.ts';
import { printable } from '../../../io/printable.ts';
import { existingCa, fileStem } from './files.ts';
import { type Choices, type Job, KEY_TYPES } from './task.ts';
import type { TaskName } from './tasks.ts';

type Answers = Pick<Job, 'operands' | 'choices'>;

/** Escape or Ctrl-C at a question leaves the task. */
export function answered<T>(answer: T): Exclude<T, symbol> {
  if (prompts.isCancel(answer)) throw new CipherbayError('ERR_ABORTED', 'cancelled');
  return answer as Exclude<T, symbol>;
}

/** Asks until `check` does not throw. An empty answer stands for `fallback`. */
async function text(message: string, fallback: string, check?: (value: string) => unknown): Promise<string> {
  const chosen = (typed = ''): string => typed.trim() || fallback;
  function validate(typed: string | undefined): string | undefined {
    try {
      if (!chosen(typed)) return 'An answer is needed';
      check?.(chosen(typed));
      return undefined;
    } catch (error) {
      return printable(messageOf(error));
    }
  }
  return chosen(answered(await prompts.text({ message, placeholder: fallback, defaultValue: fallback, validate })));
}

const existing = (message: string, fallback = ''): Promise<string> =>
  text(message, fallback, (path) => {
    if (!existsSync(path)) throw usageError(`${path} does not exist`);
  });

async function days(fallback: number, message = 'Days of validity'): Promise<number> {
  const typed = await text(message, String(fallback), (value) => {
    if (!/^[1-9]\d{0,5}$/.test(value)) throw usageError('A whole number of days is needed');
  });
  return Number(typed);
}

async function names(): Promise<string[]> {
  const split = (value: string): string[] => value.match(/[^\s,]+/g) ?? [value];
  const message = 'Host names, IP addresses or e-mail addresses';
  return split(await text(message, 'localhost 127.0.0.1', (value) => split(value).map(toGeneralName)));
}

async function newKey(): Promise<Choices> {
  const hints: Partial<Record<string, string>> = { 'p-256': 'works everywhere', ed25519: 'browsers refuse it' };
  const types = Object.keys(KEY_TYPES) as (keyof typeof KEY_TYPES)[];
  const options = types.map((value) => ({ value, hint: hints[value] }));
  const type = answered(await prompts.select({ message: 'Type of key', options }));
  const password = answered(await prompts.password({ message: 'Password for the key, or nothing to leave it plain' }));
  if (!password) return { type };
  const validate = (again: string | undefined): string | undefined => (again === password ? undefined : 'They differ');
  answered(await prompts.password({ message: 'The password again', validate, clearOnError: true }));
  return { type, passout: `pass:${password}` };
}

const title = (fallback: string): Promise<string> => text('Name of the CA', fallback, (CN) => Name.from({ CN }));

const caFolder = (fallback: string, message = "The CA's folder"): Promise<string> =>
  text(message, fallback, (ca) => existingCa({ choices: { ca } }));

async function revocation(usual: string): Promise<Answers> {
  const ca = await caFolder(usual);
  const valid = [...(await existingCa({ choices: { ca } }).database().readIndex()).entries('valid')].reverse();
  if (valid.length === 0) throw usageError('the CA has no valid certificate to revoke');
  const options = valid.map(({ serialNumber, subject, notAfter }) => ({
    value: `0x${hexInteger(serialNumber)}`,
    label: printable(subject),
    hint: `...${hexInteger(serialNumber).slice(-8)}, until ${notAfter.toISOString().slice(0, 10)}`,
  }));
  const serial = answered(await prompts.autocomplete({ message: 'Which certificate?', options, maxItems: 10 }));
  if (!serial) throw usageError('no certificate was chosen');
  const reasons = ['superseded', 'keyCompromise', 'cessationOfOperation', 'affiliationChanged', 'unspecified'];
  const reason = answered(await prompts.select({ message: 'Why?', options: reasons.map((value) => ({ value })) }));
  if (!answered(await prompts.confirm({ message: 'Revoke it? This cannot be undone', initialValue: false })))
    throw new CipherbayError('ERR_ABORTED', 'cancelled');
  return { operands: [serial], choices: { ca, reason } };
}

/** The tasks of the menu. Each takes the folder of the CA that was last used. */
export const questions: Readonly<Partial<Record<TaskName, (ca: string) => Promise<Answers>>>> = {
  issue: async (ca) => ({
    operands: await names(),
    choices: { ca: await text("The CA's folder", ca), ...(await newKey()), days: await days(365) },
  }),
  view: async () => ({ operands: [await existing('File to view')], choices: {} }),
  async request() {
    const operands = await names();
    const subject = await text('Subject', `/CN=${operands[0]!.replaceAll(/[/+\\]/g, '\\$&')}`, (typed) =>
      Name.from(typed),
    );
    return { operands, choices: { subject, ...(await newKey()) } };
  },
  selfsigned: async () => ({ operands: await names(), choices: { ...(await newKey()), days: await days(365) } }),
  root: async (ca) => ({
    operands: [await title('')],
    choices: { ca: await text('Folder to make it in', ca), ...(await newKey()), days: await days(3650) },
  }),
  async intermediate(usual) {
    const ca = await caFolder(usual, "The parent CA's folder");
    const name = await title('');
    const out = await text('Folder to make it in', fileStem(name));
    return { operands: [name], choices: { ca, out, ...(await newKey()), days: await days(3650) } };
  },
  sign: async (ca) => ({
    operands: [await existing('File of the request')],
    choices: { ca: await caFolder(ca), days: await days(365) },
  }),
  list: async (ca) => ({ operands: [], choices: { ca: await caFolder(ca) } }),
  revoke: revocation,
  crl: async (ca) => ({
    operands: [],
    choices: { ca: await caFolder(ca), days: await days(30, 'Days until the next CRL') },
  }),
  renew: async (ca) => ({ operands: [await existing('File of the certificate')], choices: { ca: await caFolder(ca) } }),
  hash: async () => ({ operands: [await existing('Folder of certificates and CRLs', '.')], choices: {} }),
};
