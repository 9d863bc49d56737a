// RFC 5280 sections 4.2.1.10 and 6.1.3 (b) and (c).

import { toHex } from '@cipherbay/core/bytes';
import type { GeneralSubtree, NameConstraints } from '../extensions/constraints.ts';
import { foldCase, prepareAttribute } from '../names/fold.ts';
import { type GeneralName, toAsciiHost } from '../names/general-name.ts';
import type { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import { alternativeNames, commonHostNames, namesHost, splitMailbox } from './identity.ts';
import { isSelfIssued } from './kinship.ts';
import type { Fault, VerifyReason } from './reasons.ts';
import type { Validation } from './validation.ts';

const EMAIL_ADDRESS = '1.2.840.113549.1.9.1';
const COMPARISONS_PER_STEP = 1000;

/** Says whether a name lies in a subtree of its own type. An exclusion also catches a name that merely reaches into it. */
type Matcher = (base: GeneralName, excluding: boolean) => boolean;

const textOf = (base: GeneralName): string => foldCase(base.value as string);

/** For mailboxes and URIs, a leading dot means any host below, and no dot means that host alone. */
const hostWithin = (host: string, base: string): boolean =>
  base === '' || base.startsWith('.') ? host.endsWith(base) : host === base;

function dnsMatcher(name: string): Matcher | undefined {
  if (toAsciiHost(name) !== name) return undefined;
  const host = foldCase(name);
  return (subtree, excluding) => {
    const base = textOf(subtree);
    if (excluding && host.startsWith('*.') && base.slice(base.indexOf('.')) === host.slice(1)) return true;
    return hostWithin(host, base) || host.endsWith(`.${base}`);
  };
}

function emailMatcher(address: string): Matcher | undefined {
  const mailbox = splitMailbox(address);
  if (!mailbox) return undefined;
  // RFC 5280 has no "@host", but OpenSSL reads it as that host, so an exclusion may be written so.
  return (base) =>
    textOf(base).lastIndexOf('@') > 0
      ? splitMailbox(base.value as string)?.join('@') === mailbox.join('@')
      : hostWithin(mailbox[1], textOf(base).replace(/^@/, ''));
}

function uriMatcher(uri: string): Matcher | undefined {
  const host = /^[a-z][a-z\d+.-]*:\/\/(?:[^/?#@\\]*@)?([\w.-]+)(?::\d*)?(?:[/?#]|$)/i.exec(uri)?.[1];
  return host !== undefined && toAsciiHost(host) === host
    ? (base) => hostWithin(foldCase(host), textOf(base))
    : undefined;
}

function ipMatcher(address: Uint8Array): Matcher | undefined {
  const { length } = address;
  if (length !== 4 && length !== 16) return undefined;
  return (base) => {
    const range = base.value as Uint8Array;
    return range.length === 2 * length && address.every((byte, i) => ((byte ^ range[i]!) & range[length + i]!) === 0);
  };
}

const prepared = new WeakMap<Name, string>();

/** The RDNs, a line each, as RFC 5280 section 7.1 compares them. */
function preparedLines(name: Name): string {
  if (!prepared.has(name)) {
    const lines = name.rdns
      .filter(({ length }) => length > 0)
      .map((attributes) =>
        attributes.map(
          ({ oid, text, der }) => oid + (text === undefined ? `#${toHex(der)}` : `=${prepareAttribute(text)}`),
        ),
      );
    prepared.set(name, lines.map((pairs) => `${pairs.sort().join('\t')}\n`).join(''));
  }
  return prepared.get(name)!;
}

/** Names are chained and permitted by OpenSSL's narrower rule, but no other spelling gets past an exclusion. */
function directoryMatcher(name: Name): Matcher {
  return (subtree, excluding) => {
    const base = subtree.value as Name;
    return name.startsWith(base) || (excluding && preparedLines(name).startsWith(preparedLines(base)));
  };
}

function matcherFor({ type, value }: GeneralName): Matcher | VerifyReason {
  if (type === 'directoryName') return directoryMatcher(value);
  if (type === 'dns') return dnsMatcher(value) ?? 'bad-name';
  if (type === 'email') return emailMatcher(value) ?? 'bad-name';
  if (type === 'uri') return uriMatcher(value) ?? 'bad-name';
  return type === 'ip' ? (ipMatcher(value) ?? 'bad-name') : 'unsupported-constraint';
}

const formOf = (name: GeneralName): string => (name.type === 'otherName' ? name.value.oid : name.type);

const isDomain = (base: string): boolean => /^(?:\.?[\w-]+(?:\.[\w-]+)*)?$/.test(base);

/** Whether a subtree has the syntax of its type. `*.example.com` or `https://example.com` would match nothing. */
function isWellFormed({ type, value }: GeneralName): boolean {
  if (type === 'ip') return value.length === 8 || value.length === 32;
  if (type === 'email') return isDomain(value.slice(value.lastIndexOf('@') + 1));
  return (type !== 'dns' && type !== 'uri') || isDomain(value);
}

interface Constraints extends NameConstraints {
  /** The forms that have an exclusion that cannot be applied. Section 4.2.1.10 then has their names refused. */
  readonly spoilt: ReadonlySet<string>;
}

function constraintsOf(own: NameConstraints): Constraints {
  const malformed = (own.excluded ?? []).filter(({ base }) => !isWellFormed(base));
  return { ...own, spoilt: new Set(malformed.map(({ base }) => formOf(base))) };
}

function violation(name: GeneralName, constraints: Constraints): VerifyReason | undefined {
  const ofForm = (subtrees: readonly GeneralSubtree[] = []): GeneralSubtree[] =>
    subtrees.filter(({ base }) => formOf(base) === formOf(name));
  const [permitted, excluded] = [ofForm(constraints.permitted), ofForm(constraints.excluded)];
  if (permitted.length + excluded.length === 0) return undefined;
  if ([...permitted, ...excluded].some(({ minimum, maximum }) => minimum || maximum !== undefined))
    return 'subtree-bounds';
  if (constraints.spoilt.has(formOf(name))) return 'bad-constraint';
  const within = matcherFor(name);
  if (typeof within === 'string') return within;
  if (permitted.length > 0 && !permitted.some(({ base }) => within(base, false))) return 'name-not-permitted';
  return excluded.some(({ base }) => within(base, true)) ? 'name-excluded' : undefined;
}

/** RFC 1123 section 2.1: no label is empty, or starts or ends with a hyphen. */
const looksLikeHost = (name: string): boolean => name.includes('.') && !/(?:^|\.)-|[-.](?:\.|$)/.test(name);

/** The common names that constraints apply to, whatever host is asked for. */
export const constrainedCommonNames = (certificate: Certificate): string[] =>
  commonHostNames(certificate).filter(looksLikeHost);

/** Every name that the certificate could be accepted for. */
function namesOf(certificate: Certificate, isLeaf: boolean, host: string | undefined): GeneralName[] {
  const { subject } = certificate;
  const names = alternativeNames(certificate);
  if (isLeaf && !names.some(({ type }) => type === 'dns')) {
    // Any other common name is most likely a person's or a device's, unless it is to be matched as a host.
    const hosts = commonHostNames(certificate).filter(
      (name) => looksLikeHost(name) || (host !== undefined && namesHost(name, host)),
    );
    for (const value of hosts) names.push({ type: 'dns', value });
  }
  for (const { oid, text = '' } of subject.rdns.flat())
    if (oid === EMAIL_ADDRESS) names.push({ type: 'email', value: text });
  return subject.rdns.length > 0 ? [{ type: 'directoryName', value: subject }, ...names] : names;
}

/** The anchor's constraints count too, as in OpenSSL. */
export function* nameConstraintFaults(
  validation: Validation,
  path: readonly Certificate[],
  host: string | undefined,
): Generator<Fault, void> {
  const inForce: Constraints[] = [];
  for (let depth = path.length - 1; depth >= 0; depth--) {
    const certificate = path[depth]!;
    const isBound = inForce.length > 0 && (depth === 0 || !isSelfIssued(certificate));
    for (const name of isBound ? namesOf(certificate, depth === 0, host) : []) {
      for (const constraints of inForce) {
        validation.spend(
          (1 + (constraints.permitted?.length ?? 0) + (constraints.excluded?.length ?? 0)) / COMPARISONS_PER_STEP,
        );
        const reason = violation(name, constraints);
        if (reason) yield [depth, reason];
      }
    }
    const own = certificate.extensions.get('nameConstraints');
    if (own) inForce.push(constraintsOf(own));
  }
}
