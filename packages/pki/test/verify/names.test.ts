import { der } from '@cipherbay/core/asn1';
import { extension, matchesEmail, matchesHost, parseIpAddress } from '@cipherbay/pki';
import { describe, expect, it } from 'vitest';
import { directoryName, issue, issueCa, verdict } from './hierarchy.ts';
import { testScenarios } from './scenarios.ts';

const root = await issueCa(undefined, 'Root');
const [dns, email, uri] = ['dns', 'email', 'uri'].map((type) => (value) => ({ type, value }));
const range = (address, mask) => ({
  type: 'ip',
  value: Uint8Array.of(...parseIpAddress(address), ...parseIpAddress(mask)),
});

const constrained =
  (kind, bases, names, subject = 'leaf', more = {}) =>
  async () => {
    const subtrees = [bases].flat().map((base) => ({ base }));
    const mid = await issueCa(root, 'Mid', { extensions: [extension('nameConstraints', { [kind]: subtrees })] });
    return { leaf: await issue(mid, subject, { names: [names].flat() }), pool: [mid], roots: [root], ...more };
  };
const permitting = (...args) => constrained('permitted', ...args);
const excluding = (...args) => constrained('excluded', ...args);

testScenarios('name constraints', [
  [
    'common names that are no host names',
    'ok',
    permitting(dns('good.test'), [], '/CN=a.good.test/CN=not..dns/CN=not@dns/CN=not-.dns/CN=-not.dns/CN=not.dns.'),
  ],
  [
    'such a name, once it is asked for as a host',
    '47@0',
    permitting(dns('good.test'), [], '/CN=not-.dns', { host: 'not-.dns' }),
    'OpenSSL accepts it',
  ],
  ['a host below the base', 'ok', permitting(dns('Example.test'), ['example.test', 'a.b.EXAMPLE.test'])],
  ['a host that only ends like the base', '47@0', permitting(dns('example.test'), 'badexample.test')],
  ['the base itself, after a leading dot', '47@0', permitting(dns('.example.test'), 'example.test')],
  ['one of two hosts outside', '47@0', permitting(dns('example.test'), ['example.test', 'other.test'])],
  ['an excluded host', '48@0', excluding(dns('example.test'), 'a.example.test')],
  ['any host, when all are excluded', '48@0', excluding(dns(''), 'a.test')],
  [
    'a wildcard that covers an excluded host',
    '48@0',
    excluding(dns('a.example.test'), '*.example.test'),
    'OpenSSL accepts it',
  ],
  [
    'a trailing dot on an excluded host',
    '53@0',
    excluding(dns('example.test'), dns('example.test.')),
    'OpenSSL accepts it',
  ],
  ['a common name with an empty label, which is no host', 'ok', permitting(dns('example.test'), [], 'other..test')],
  ['a common name outside', '47@0', permitting(dns('example.test'), [], 'other.test')],
  [
    'a one-word common name that is used as a host',
    '47@0',
    permitting(dns('example.test'), [], 'intranet', { host: 'intranet' }),
    'OpenSSL accepts it',
  ],
  ['a mailbox at a host that is excluded with its @', '48@0', excluding(email('@example.test'), 'a@example.test')],
  ['a type that is not constrained', 'ok', permitting(dns('example.test'), '10.0.0.1')],
  ['an address in range', 'ok', permitting(range('10.0.0.0', '255.0.0.0'), '10.9.9.9')],
  ['an address of the other family', '47@0', permitting(range('0.0.0.0', '0.0.0.0'), '::1')],
  ['a mailbox on the host', 'ok', permitting(email('example.test'), 'a@EXAMPLE.test')],
  ['a mailbox below the host', '47@0', permitting(email('example.test'), 'a@b.example.test')],
  ['another mailbox', '47@0', permitting(email('a@example.test'), 'A@example.test')],
  [
    'an excluded mailbox in the subject',
    '48@0',
    excluding(email('.example.test'), [], '/CN=x/emailAddress=a@b.example.test'),
  ],
  ['a URI on the host', 'ok', permitting(uri('example.test'), 'https://example.test:8443/x')],
  ['a URI with the host as its user', '47@0', permitting(uri('example.test'), 'https://example.test@other.test/')],
  ['a URI with no host', '53@0', excluding(uri('example.test'), 'urn:example:a')],
  ['a subject below the base', 'ok', permitting(directoryName('/O=Example'), [], '/O=EXAMPLE/CN=x')],
  ['a subject beside the base', '47@0', permitting(directoryName('/O=Example'), [], '/O=Example2/CN=x')],
  ...['ÉCOLE', 'e\u0301cole', 'éco\u00adle\u00a0', 'éｃole'].map((spelling) => [
    `an excluded subject that is spelt ${encodeURI(spelling)}`,
    '48@0',
    excluding(directoryName('/O=école'), [], `/O=${spelling}/CN=x`),
    'OpenSSL folds only ASCII',
  ]),
  ['a subject that only begins like an excluded one', 'ok', excluding(directoryName('/O=école'), [], '/O=écoles/CN=x')],
  ['a permitted subject in another Unicode case', '47@0', permitting(directoryName('/O=école'), [], '/O=ÉCOLE/CN=x')],
  ...[
    [dns('*.example.test'), 'a.example.test'],
    [dns('example.test.'), 'a.example.test'],
    [uri('https://example.test'), 'https://example.test/'],
    [email('a@example.test.'), 'a@example.test'],
    [{ type: 'ip', value: parseIpAddress('10.0.0.1') }, '10.0.0.1'],
  ].map(([base, name]) => [
    `a name under the malformed exclusion ${String(base.value)}`,
    '52@0',
    excluding(base, name),
    'OpenSSL passes over most of these',
  ]),
  ['a malformed exclusion of another type', 'ok', excluding(uri('https://example.test'), 'example.test')],
  ['a common name outside, beside a URI', '47@0', permitting(dns('example.test'), 'https://a.test/', 'other.test')],
  [
    'a type that cannot be compared',
    '51@0',
    excluding({ type: 'registeredId', value: '1.2.3' }, { type: 'registeredId', value: '1.2.4' }),
  ],
]);

it('gives up on too many comparisons', async () => {
  const hosts = Array.from({ length: 200 }, (_, i) => `h${i}.test`);
  expect(await verdict({ ...(await permitting(hosts.map(dns), hosts)()), maxSteps: 130 })).toBe('1@0');
});

describe('identity', async () => {
  const names = [
    '*.example.test',
    'bücher.test',
    '10.0.0.1',
    '::1',
    'Ann@example.test',
    dns('*.test'),
    dns('f*.other.test'),
    dns('10.0.0.2'),
    dns('z.test\0.evil.test'),
  ];
  const { certificate } = await issue(root, 'common.test', { names });

  it.each(['a.example.test', 'A.EXAMPLE.TEST.', 'Bücher.test', 'xn--bcher-kva.test', '10.0.0.1', '0:0::1'])(
    'matches %s',
    (host) => {
      expect(matchesHost(certificate, host)).toBe(true);
    },
  );

  it.each([
    'example.test',
    'a.b.example.test',
    '.example.test',
    'a.test',
    'foo.other.test',
    'common.test',
    '10.0.0.2',
    'z.test',
    '',
  ])('does not match %j', (host) => {
    expect(matchesHost(certificate, host)).toBe(false);
  });

  it('falls back on the common name where no host is listed', async () => {
    expect(matchesHost((await issue(root, 'common.test')).certificate, 'common.test')).toBe(true);
  });

  it.each([
    ['an address', '10.0.0.1', true],
    ['a URI', 'spiffe://example.test/a', false],
    ['a service', { type: 'otherName', value: { oid: '1.3.6.1.5.5.7.8.7', der: der.string('_a.test', 22) } }, false],
  ])('takes the common name beside %s as RFC 6125 says', async (_, name, expected) => {
    const issued = await issue(root, 'common.test', { names: [name] });
    expect(matchesHost(issued.certificate, 'common.test')).toBe(expected);
  });

  it('folds the case of a domain but not of a mailbox', () => {
    expect(['Ann@EXAMPLE.test', 'ann@example.test'].map((address) => matchesEmail(certificate, address))).toEqual([
      true,
      false,
    ]);
  });
});
