/** OpenSSL's limit. It also stops variables that double each other's length. */
const MAX_LENGTH = 65_536;

const ESCAPES: Partial<Record<string, string>> = { n: '\n', r: '\r', b: '\b', t: '\t' };
const CLOSERS: Partial<Record<string, string>> = { '{': '}', '(': ')' };

export interface ValueContext {
  /** `.pragma dollarid`: a `$` starts a variable only before a bracket. */
  readonly dollarInNames: boolean;
  lookUp(section: string | undefined, name: string): string | undefined;
  fail(why: string): never;
}

const isQuote = (character: string): boolean => character === '"' || character === "'" || character === '`';

/** The index of the quote that closes the one at `open`, or the end of the text. */
function closingQuote(text: string, open: number): number {
  let at = open + 1;
  while (at < text.length && text[at] !== text[open]) at += text[at] === '\\' ? 2 : 1;
  return Math.min(at, text.length);
}

/** Cuts a line at the first `#` that is neither quoted nor escaped. */
export function stripComment(line: string): string {
  for (let at = 0; at < line.length; at++) {
    if (line[at] === '#') return line.slice(0, at);
    if (line[at] === '\\') at++;
    else if (isQuote(line[at]!)) at = closingQuote(line, at);
  }
  return line;
}

/** Reads the variable whose `$` is at `dollar`. Returns its value and the index after it. */
function variableAt(text: string, dollar: number, context: ValueContext): [string, number] {
  const closer = CLOSERS[text[dollar + 1] ?? ''];
  const pattern = context.dollarInNames ? /(?:([\w$]*)::)?([\w$]*)/y : /(?:(\w*)::)?(\w*)/y;
  pattern.lastIndex = dollar + (closer ? 2 : 1);
  const [written, section, name] = pattern.exec(text)!;
  if (closer && text[pattern.lastIndex] !== closer) context.fail(`a variable lacks its closing ${closer}`);
  const value = context.lookUp(section, name!);
  if (value === undefined) context.fail(`variable $${written} has no value; write \\$ for a dollar sign`);
  return [value, pattern.lastIndex + (closer ? 1 : 0)];
}

/** Removes quotes, and expands escapes and variables. */
export function expandValue(text: string, context: ValueContext): string {
  let value = '';
  for (let at = 0; at < text.length;) {
    const character = text[at]!;
    const next = text[at + 1] ?? '';
    if (isQuote(character)) {
      const close = closingQuote(text, at);
      value += text.slice(at + 1, close).replaceAll(/\\(.?)/gs, '$1');
      at = close + 1;
    } else if (character === '\\') {
      value += ESCAPES[next] ?? next;
      at += 2;
    } else if (character === '$' && (!context.dollarInNames || CLOSERS[next])) {
      const [expansion, end] = variableAt(text, at, context);
      value += expansion;
      at = end;
    } else {
      value += character;
      at++;
    }
    if (value.length > MAX_LENGTH) context.fail(`a value is longer than ${MAX_LENGTH} characters`);
  }
  return value;
}
