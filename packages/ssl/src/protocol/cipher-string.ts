// The language of `man openssl-ciphers`.

import { CipherbayError } from '@cipherbay/core';
import { checkArgument, suggest } from '@cipherbay/core/internal';
import { type CipherSuite, cipherSuites } from './suites.ts';

type Test = (suite: CipherSuite) => boolean;

function cipherIs(...prefixes: string[]): Test {
  return ({ cipher }) => prefixes.some((prefix) => cipher.label.startsWith(prefix));
}

const isAes = cipherIs('AES');
const isCcm = cipherIs('AESCCM');
const isTripleDes = cipherIs('3DES');
const isMedium = cipherIs('3DES', 'SEED');
const isUncommon = cipherIs('AESCCM', '3DES', 'ARIA', 'Camellia', 'SEED');
const outsideDefault: Test = (suite) => suite.authentication === 'DSS' || isUncommon(suite);

const aliases: readonly (readonly [names: string[], test: Test])[] = [
  [['ALL'], () => true],
  [['DEFAULT'], (suite) => !outsideDefault(suite)],
  [['COMPLEMENTOFDEFAULT'], outsideDefault],
  [['HIGH'], (suite) => !isMedium(suite)],
  [['FIPS'], (suite) => isAes(suite) && !isCcm(suite)],
  [['MEDIUM'], isMedium],
  [['3DES'], isTripleDes],
  [['kRSA', 'RSA'], (suite) => suite.keyExchange === 'RSA'],
  [['kDHE', 'kEDH', 'DH', 'DHE', 'EDH'], (suite) => suite.keyExchange === 'DHE'],
  [['kECDHE', 'kEECDH', 'ECDH', 'ECDHE', 'EECDH'], (suite) => suite.keyExchange === 'ECDHE'],
  [['aRSA'], (suite) => suite.authentication === 'RSA'],
  [['aDSS', 'DSS'], (suite) => suite.authentication === 'DSS'],
  [['aECDSA', 'ECDSA'], (suite) => suite.authentication === 'ECDSA'],
  [['SSLv3'], (suite) => suite.since === 'SSLv3'],
  [['TLSv1', 'TLSv1.0'], (suite) => suite.since === 'TLSv1'],
  [['TLSv1.2'], (suite) => suite.since === 'TLSv1.2'],
  [['AES'], isAes],
  [['AES128'], (suite) => isAes(suite) && suite.strengthBits === 128],
  [['AES256'], (suite) => isAes(suite) && suite.strengthBits === 256],
  [['AESGCM'], cipherIs('AESGCM')],
  [['AESCCM'], isCcm],
  [['AESCCM8'], cipherIs('AESCCM8')],
  [['CHACHA20'], cipherIs('CHACHA20')],
  [['ARIA', 'ARIAGCM'], cipherIs('ARIA')],
  [['ARIA128'], cipherIs('ARIAGCM(128')],
  [['ARIA256'], cipherIs('ARIAGCM(256')],
  [['CAMELLIA'], cipherIs('Camellia')],
  [['CAMELLIA128'], cipherIs('Camellia(128')],
  [['CAMELLIA256'], cipherIs('Camellia(256')],
  [['SEED'], cipherIs('SEED')],
  [['CBC'], (suite) => suite.cipher.kind === 'cbc'],
  [['SHA1', 'SHA'], (suite) => suite.mac === 'sha1'],
  [['SHA256'], (suite) => suite.mac === 'sha256'],
  [['SHA384'], (suite) => suite.mac === 'sha384'],
];

/** What a cipher string selects. */
export interface CipherSelection {
  /** Suites for TLS 1.2 and below, most preferred first. */
  readonly suites: readonly CipherSuite[];
  /** Those among them that the string spells out by name. */
  readonly named: readonly CipherSuite[];
  /** From `@SECLEVEL=n`. */
  readonly securityLevel: number | undefined;
}

/** A word that we do not know matches nothing, as in OpenSSL, so strings written for other libraries work. */
function testFor(word: string): Test {
  const name = word.replace(/^EDH-/, 'DHE-');
  const alias = aliases.find(([names]) => names.includes(word));
  return alias?.[1] ?? ((suite) => suite.name === name || suite.standardName === name);
}

function refuseByName(word: string): void {
  if (/^(EXP(ORT\d*|1024)?(-|$)|SSLv2$)/.test(word)) {
    throw new CipherbayError('ERR_UNSUPPORTED', `${word}: export and SSLv2 cipher suites are not supported (RFC 7525)`);
  }
  if (word.startsWith('SUITEB')) throw new CipherbayError('ERR_UNSUPPORTED', `${word}: Suite B mode is not supported`);
}

class SuiteList {
  active: CipherSuite[] = [];
  #spare = cipherSuites.filter((suite) => suite.since !== 'TLSv1.3');

  add(test: Test): void {
    this.active.push(...this.#spare.filter(test));
    this.#spare = this.#spare.filter((suite) => !test(suite));
  }

  /** Removed suites are the first to come back, as in OpenSSL. */
  remove(test: Test): void {
    this.#spare.unshift(...this.active.filter(test));
    this.active = this.active.filter((suite) => !test(suite));
  }

  ban(test: Test): void {
    this.remove(test);
    this.#spare = this.#spare.filter((suite) => !test(suite));
  }

  demote(test: Test): void {
    this.active = [...this.active.filter((suite) => !test(suite)), ...this.active.filter(test)];
  }
}

function applyRule(list: SuiteList, rule: string): void {
  const operator = /^[!+-]?/.exec(rule)![0];
  const words = rule.slice(operator.length).split('+');
  const tests = words.map(testFor);
  const matches: Test = (suite) => tests.every((test) => test(suite));
  if (operator === '!') return list.ban(matches);
  if (operator === '-') return list.remove(matches);
  if (operator === '+') return list.demote(matches);
  words.forEach(refuseByName);
  // Builds of OpenSSL leave 3DES out and SEED unloaded, so a broad word such as ALL is not expected to bring them in.
  const asksForMedium = /3DES|CBC3|SEED|MEDIUM/.test(rule);
  list.add((suite) => matches(suite) && (asksForMedium || !isMedium(suite)));
  if (rule === 'DEFAULT') list.ban(outsideDefault);
}

/**
 * Evaluates an OpenSSL cipher string. It says what the string means; whether legacy suites may be used is up to the
 * context.
 *
 * @example
 * parseCipherString('ECDHE+AESGCM:!aECDSA').suites.map((suite) => suite.name);
 */
export function parseCipherString(text: string): CipherSelection {
  checkArgument(text, 'text', 'string');
  const list = new SuiteList();
  const rules = text.split(/[:,;\s]+|(?=@)/).filter(Boolean);
  let securityLevel: number | undefined;
  for (const rule of rules) {
    if (!rule.startsWith('@')) applyRule(list, rule);
    else if (rule === '@STRENGTH') list.active.sort((a, b) => b.strengthBits - a.strengthBits);
    else if (/^@SECLEVEL=[0-5]$/.test(rule)) securityLevel = Number(rule.at(-1));
    else throw new CipherbayError('ERR_INVALID_ARGUMENT', `unknown command ${rule}; use @STRENGTH or @SECLEVEL=0 to 5`);
  }
  if (list.active.length === 0) throw noMatch(text, rules[0] ?? '');
  const named = list.active.filter((suite) => rules.includes(suite.name) || rules.includes(suite.standardName));
  return { suites: list.active, named, securityLevel };
}

function noMatch(text: string, first: string): CipherbayError {
  const known = [...aliases.flatMap(([names]) => names), ...cipherSuites.map((suite) => suite.name)];
  const hint = known.includes(first) ? '' : suggest(first, known);
  const message = `no cipher match: "${text}" selects no suite for TLS 1.2 and below${hint}`;
  return new CipherbayError('ERR_UNKNOWN_ALGORITHM', message);
}

/** Reads a list of TLS 1.3 suite names, as `-ciphersuites` takes it. An empty list turns TLS 1.3 off. */
export function parseTls13Suites(text: string): readonly CipherSuite[] {
  const known = cipherSuites.filter((suite) => suite.since === 'TLSv1.3');
  const names = [...new Set(text.split(/[:,\s]+/).filter(Boolean))];
  const suites = names.flatMap((name) => known.filter((suite) => suite.name === name));
  if (suites.length > 0 || names.length === 0) return suites;
  const hint = suggest(
    names[0]!,
    known.map((suite) => suite.name),
  );
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `no cipher match: "${text}" names no TLS 1.3 suite${hint}`);
}
