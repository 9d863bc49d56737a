// Calls every public function with values of the wrong type, and prints as JSON each call that does not end well.
// It runs in an empty folder and a process of its own, since a call that is not refused may start anything.

import childProcess from 'node:child_process';
import dgram from 'node:dgram';
import dns from 'node:dns';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import net from 'node:net';
import vm from 'node:vm';
import { CipherbayError } from '@cipherbay/core';
import { sampleOf, SAMPLES } from './samples.js';
import { publicCalls } from './types.js';

function forbidden() {
  throw new Error('it went on to use the system');
}
const { openSync } = fs;
fs.openSync = (path, ...rest) => (String(path).startsWith('/dev/') ? forbidden() : openSync(path, ...rest));
net.Socket.prototype.connect =
  net.Server.prototype.listen =
  dgram.createSocket =
  dns.lookup =
  dns.promises.lookup =
    forbidden;
globalThis.fetch =
  childProcess.spawn =
  childProcess.spawnSync =
  childProcess.execFile =
  childProcess.execFileSync =
    forbidden;
syncBuiltinESMExports();
process.on('unhandledRejection', () => {}).on('uncaughtException', () => {});

/** Each wrong value, and the kinds of type that would allow it. The number is no file descriptor or port. */
const WRONG = [
  ['a number', 1.5, ['number']],
  ['a string', 'wrong', ['string']],
  ['a boolean', true, ['boolean']],
  ['an object', {}, ['object']],
  ['a promise', Promise.resolve(), []],
];
const MISSING = [
  ['undefined', undefined, ['undefined']],
  ['null', null, ['null']],
];
/** Other words by which a message names an argument. */
const SYNONYMS = {
  bytes: 'data',
  a: 'data',
  b: 'data',
  message: 'data',
  hash: 'digest',
  ikm: 'key material',
  prk: 'key',
  input: 'key',
  der: 'data',
  from: 'key',
  given: '(?:options|input|request)',
  digest: 'algorithm',
  cipher: 'algorithm',
  aead: 'algorithm',
  iterations: 'iteration count',
};
/** The stand-ins for Node's modules throw Node's errors, and are as lenient with options as Node is. */
const LIKE_NODE = '@cipherbay/ssl/node';

/** These make or report errors, and so can raise none of their own. */
const REPORTERS = /Error$|^(?:checkArgument|checkOptions|checkOptionNames|throwIfAborted|suggest)$/;
/** In milliseconds. Only a call that was not refused ever needs it. */
const PATIENCE = 10_000;

const words = (name) => name.replaceAll(/(?<=[a-z\d])(?=[A-Z])/g, ' ').toLowerCase();
const allows = (forms, kinds) => forms.some(({ kind }) => kind === 'any' || kinds.includes(kind));

function names(message, { name, type = '' }) {
  const ofType = /Options|Limits?\b|Choice/.test(type)
    ? 'options?'
    : /^[A-Z]/.test(type) &&
      words(type.replace(/Source\b/, ''))
        .split(/\W/)
        .findLast(Boolean);
  const candidates = [name?.toLowerCase(), name && words(name), SYNONYMS[name], ofType !== 'array' && ofType];
  return candidates.some((word) => word && new RegExp(`\\b${word}\\b`).test(message.toLowerCase()));
}

/**
 * What is wrong with how a call ends, if anything. A generator does its checks at the first step. An item of a list
 * may be looked at late or never, so there only a foreign error is a fault.
 */
async function faultOf(call, { argument, isItem }, specifier) {
  let timer;
  globalThis.driven = call;
  try {
    const run = async () => {
      const result = await vm.runInThisContext('globalThis.driven()', { timeout: PATIENCE });
      if (/Generator/.test(result?.[Symbol.toStringTag])) await result.next();
      return isItem ? undefined : 'is accepted';
    };
    return await Promise.race([run(), new Promise((resolve) => (timer = setTimeout(resolve, PATIENCE, 'never ends')))]);
  } catch (error) {
    const isOurs = error instanceof CipherbayError || (specifier === LIKE_NODE && error.code?.startsWith('ERR_'));
    return isOurs && (isItem || names(error.message, argument)) ? undefined : `gives ${error.name}: ${error.message}`;
  } finally {
    clearTimeout(timer);
  }
}

/** A list with an item of the wrong type, if the forms are of lists. */
function wrongList(forms) {
  const items = forms.flatMap(({ item }) => item?.() ?? []);
  const wrong = items.length > 0 && !allows(forms, []) && WRONG.find(([, , kinds]) => !allows(items, kinds));
  return wrong ? [wrong[1]] : undefined;
}

function* mistakes({ specifier, overloads }) {
  const parameters = overloads.at(-1);
  const others = () => parameters.map(({ forms, name, optional }) => (optional ? undefined : sampleOf(forms, name)));
  for (const [at, parameter] of parameters.entries()) {
    // Node tells its call forms apart by type, and passes over what fits none.
    if (specifier === LIKE_NODE && overloads.length > 1 && at > 1) break;
    const forms = overloads.flatMap((list) => list[at]?.forms ?? []);
    const isOptional = overloads.some((list) => !list[at] || list[at].optional);
    // An empty object is wrong too where an instance of a class is needed.
    const plain = forms.filter((form) => !form.isClass && !SAMPLES[form.name]);
    for (const [what, value, kinds] of [...WRONG, ...(isOptional ? [] : MISSING)]) {
      if (!allows(plain, kinds)) yield { at, argument: parameter, what, args: () => others().with(at, value) };
    }
    const list = wrongList(forms);
    if (list)
      yield { at, argument: parameter, what: 'a wrong item', isItem: true, args: () => others().with(at, list) };
    const [{ members = [], name: typeName }] = parameter.forms;
    if (
      parameter.forms.length > 1 ||
      SAMPLES[typeName] ||
      specifier === LIKE_NODE ||
      !/Options|Limits?\b|Choice|^\{/.test(parameter.type)
    )
      continue;
    for (const member of members) {
      // Text may be a key or a certificate.
      const [what, value] =
        WRONG.find(([, given, kinds]) => !allows(member.forms(), kinds) && !(member.widened && given === 'wrong')) ??
        [];
      const args = (given) => () =>
        others().with(at, { ...sampleOf(parameter.forms, parameter.name), [member.name]: given });
      if (what) yield { at, argument: member, member, what, args: args(value) };
      const items = wrongList(member.forms());
      if (items) yield { at, argument: member, member, what: 'a wrong item', isItem: true, args: args(items) };
    }
  }
}

async function callable({ specifier, name, method, owner }) {
  if (owner) return SAMPLES[owner] && ((args) => SAMPLES[owner]()[method](...args));
  const value = name.split('.').reduce((space, part) => space[part], await import(specifier));
  return (args) => (method === 'constructor' ? new value(...args) : method ? value[method](...args) : value(...args));
}

export const faults = [];
let count = 0;
for (const call of publicCalls()) {
  if (REPORTERS.test(call.name)) continue;
  const invoke = await callable(call);
  for (const mistake of invoke ? mistakes(call) : []) {
    const args = mistake.args();
    const fault = await faultOf(() => invoke(args), mistake, call.specifier);
    const where = `${call.name}${call.method ? `.${call.method}` : ''}`;
    if (fault)
      faults.push({
        call,
        ...mistake,
        text: `${where} with ${JSON.stringify(mistake.what)} as ${mistake.argument.name ?? mistake.argument.type} ${fault}`,
      });
    count++;
  }
}
fs.writeFileSync('report.json', JSON.stringify({ count, faults: faults.map(({ text }) => text) }));
