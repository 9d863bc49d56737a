// The subject and attributes of a new request: from -subj, from the config, or from the user.

import { CipherbayError } from '@cipherbay/core';
import { decodeUtf8 } from '@cipherbay/core/bytes';
import type { Section } from '@cipherbay/core/config';
import { type Attribute, type Name, nameAttribute } from '@cipherbay/pki';
import { attributeTags, nameFromLines } from '@cipherbay/pki/internal';
import { parseSubject } from './signing.ts';
import { usageError } from '../../framework/command.ts';
import { printable } from '../../io/printable.ts';
import type { Settings } from './req-config.ts';
import type { ReqCall } from './req-flags.ts';

type Line = readonly [key: string, text: string];

const NAME_INTRODUCTION = `Enter the parts of the subject's distinguished name.
An empty answer takes the default in brackets, and '.' leaves the part out.
-----
`;
const ATTRIBUTE_INTRODUCTION = '\nEnter the attributes that go with the request, if any.\n';

interface Question {
  readonly prompt: string;
  readonly fallback: string;
  /** An answer that the config gives, so that none is asked for. */
  readonly fixed: string | undefined;
  readonly min: number;
  readonly max: number;
}

function readAnswer({ flags, io }: ReqCall, { prompt, fallback, fixed }: Question): string {
  if (flags.batch) return fixed ?? '';
  io.stderr.print(printable(`${prompt} [${fallback}]:${fixed ?? ''}`) + (fixed === undefined ? '' : '\n'));
  if (fixed !== undefined) return fixed;
  const line = io.lines(0).next();
  if (line) return decodeUtf8(line);
  io.stderr.print('\n');
  throw usageError('the input ended before every question was answered; -subj or -batch asks none');
}

/** The answer, or nothing where the field is to be left out. */
function ask(call: ReqCall, question: Question): string | undefined {
  const { prompt, fallback, fixed, min, max } = question;
  for (;;) {
    const typed = readAnswer(call, question);
    const answer = typed || fallback;
    if (typed === '.' || answer === '') return undefined;
    const { length } = Array.from(answer);
    if (length >= min && length <= max) return answer;
    const problem = length < min ? `too short, must be at least ${min}` : `too long, must be at most ${max}`;
    if (call.flags.batch || fixed !== undefined)
      throw new CipherbayError('ERR_CONFIG', `${prompt}: ${problem} characters`);
    call.io.stderr.print(`String ${problem} characters\n`);
  }
}

function interview(
  call: ReqCall,
  { config, oids }: Settings,
  name: string,
  section: Section,
  introduction: string,
): Line[] {
  const isField = (key: string): boolean =>
    oids.find(key.replace(/^[^.:,]*[.:,](?=.)/, '').replace(/^\+/, '')) !== undefined;
  const fields = [...section].filter(([key]) => isField(key));
  if (fields.length > 0 && !call.flags.batch) call.io.stderr.print(introduction);
  return fields.flatMap(([key, prompt]): Line[] => {
    const setting = (suffix: string): string | undefined => config.get(name, `${key}_${suffix}`);
    const limits = { min: Number(setting('min') ?? 0), max: Number(setting('max') ?? Infinity) };
    const answer = ask(call, { prompt, fallback: setting('default') ?? '', fixed: setting('value'), ...limits });
    return answer === undefined ? [] : [[key, answer]];
  });
}

function linesOf(call: ReqCall, settings: Settings, setting: string, introduction: string): Line[] {
  const name = settings.get(setting);
  if (name === undefined) return [];
  const section = settings.config.section(name);
  return settings.get('prompt') === 'no' ? [...section] : interview(call, settings, name, section, introduction);
}

export function givenSubject({ flags, io }: ReqCall, { oids, stringTags }: Settings): Name | undefined {
  return flags.subj === undefined ? undefined : parseSubject(io, flags.subj, oids, stringTags);
}

export function askSubject(call: ReqCall, settings: Settings): Name {
  const lines = linesOf(call, settings, 'distinguished_name', NAME_INTRODUCTION);
  if (lines.length > 0) return nameFromLines(lines, settings);
  throw usageError(
    `the subject is empty: give -subj, or fill the distinguished_name section of ${settings.config.name}`,
  );
}

export function askAttributes(call: ReqCall, settings: Settings): Attribute[] {
  return linesOf(call, settings, 'attributes', ATTRIBUTE_INTRODUCTION).map(([type, text]) => {
    const oid = settings.oids.resolve(type);
    const { der } = nameAttribute(oid, text, attributeTags(oid, settings.get('string_mask')));
    return { oid, values: [der] };
  });
}
