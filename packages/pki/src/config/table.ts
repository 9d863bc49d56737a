import { encodeExtension } from '../extensions/extensions.ts';
import { KEY_USAGES, NETSCAPE_STRINGS, NETSCAPE_TYPES } from '../extensions/keys.ts';
import type { AccessDescription } from '../extensions/revocation.ts';
import { type ExtensionName, extensionTypes, type ExtensionValue } from '../extensions/table.ts';
import { KEY_USAGE_TITLES, NETSCAPE_TITLES, TLS_FEATURES } from '../extensions/titles.ts';
import { basicConstraints, nameConstraints, policyConstraints, proxyCertInfo } from './constraints.ts';
import { distributionPoints, issuingDistributionPoint } from './distribution-points.ts';
import { authorityKeyIdentifier, type Draft, issuerAltName, subjectAltName, subjectKeyIdentifier } from './identity.ts';
import { generalName, splitAtSemicolon } from './names.ts';
import { certificatePolicies } from './policies.ts';
import { bits, integer, items, refuse, type Scope, valueOf } from './values.ts';

/** Reads an extension's config value. It returns nothing where the extension is to be left out. */
type Parser<Value = Uint8Array> = (text: string, draft: Draft) => Value | undefined;

function typed<Name extends ExtensionName>(name: Name, parse: Parser<ExtensionValue<Name>>): [oid: string, Parser] {
  const encode: Parser = (text, draft) => {
    const value = parse(text, draft);
    return value === undefined ? undefined : encodeExtension(name, value);
  };
  return [extensionTypes[name].oid, encode];
}

/** The words of a list, or the values of a section. */
const words = (text: string, scope: Scope): string[] => items(text, scope).map(({ name, value }) => value ?? name);

function accessDescriptions(text: string, scope: Scope): AccessDescription[] {
  return items(text, scope).map(({ name, value }) => {
    const [method, type] = splitAtSemicolon(name, 'method;TYPE');
    return { method: scope.oids.resolve(method), location: generalName({ name: type, value }, scope) };
  });
}

function tlsFeature(word: string): number {
  const id = Object.entries(TLS_FEATURES).find(([, name]) => name === word.toLowerCase())?.[0] ?? word;
  return /^\d+$/.test(id) && Number(id) <= 0xffff ? Number(id) : refuse(`"${word}" is not a TLS extension`);
}

/** The extensions that have a config syntax of their own, by OID. */
export const parsers: ReadonlyMap<string, Parser> = new Map([
  typed('authorityKeyIdentifier', authorityKeyIdentifier),
  typed('subjectKeyIdentifier', subjectKeyIdentifier),
  typed('keyUsage', (text, scope) => bits(items(text, scope), KEY_USAGES, KEY_USAGE_TITLES)),
  typed('extendedKeyUsage', (text, scope) => words(text, scope).map((word) => scope.oids.resolve(word))),
  typed('subjectAltName', subjectAltName),
  typed('issuerAltName', issuerAltName),
  typed('basicConstraints', basicConstraints),
  typed('nameConstraints', nameConstraints),
  [extensionTypes.certificatePolicies.oid, certificatePolicies],
  typed('policyMappings', (text, scope) =>
    items(text, scope).map((item) => ({
      issuerPolicy: scope.oids.resolve(item.name),
      subjectPolicy: scope.oids.resolve(valueOf(item)),
    })),
  ),
  typed('policyConstraints', policyConstraints),
  typed('inhibitAnyPolicy', (text) => Number(integer(text))),
  typed('crlDistributionPoints', distributionPoints),
  typed('freshestCrl', distributionPoints),
  typed('issuingDistributionPoint', issuingDistributionPoint),
  typed('authorityInfoAccess', accessDescriptions),
  typed('subjectInfoAccess', accessDescriptions),
  typed('proxyCertInfo', proxyCertInfo),
  typed('ocspNoCheck', () => null),
  typed('precertificatePoison', () => null),
  typed('tlsFeature', (text, scope) => words(text, scope).map(tlsFeature)),
  typed('nsCertType', (text, scope) => bits(items(text, scope), NETSCAPE_TYPES, NETSCAPE_TITLES)),
  ...NETSCAPE_STRINGS.map((name) => typed(name, (text) => text)),
]);
