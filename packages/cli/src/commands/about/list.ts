import type { AlgorithmInfo, Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import {
  type Command,
  type CommandTable,
  defineCommand,
  type Flag,
  lastOf,
  usageError,
} from '../../framework/command.ts';
import { commonFlags, jsonFlag } from '../../framework/common-flags.ts';
import { algorithmWords, findCommand, unknownCommand } from '../../framework/find-command.ts';
import { columns } from '../../framework/help.ts';
import { providers } from '../../setup/providers.ts';
import { VERSION } from './facts.ts';
import { kdfRows } from '../kdf/kdf-table.ts';

interface Algorithm {
  readonly names: readonly string[];
  readonly engines: readonly string[];
  readonly details: Readonly<Record<string, unknown>>;
}

type Listing = { readonly help: string } & (
  | { words(registry: Registry, commands: CommandTable): readonly string[] }
  | { readonly title?: string; lines(registry: Registry): readonly string[] }
  | { readonly title: string; algorithms(registry: Registry): readonly Algorithm[] }
);

const FORMATS = ['PEM', 'DER', 'PKCS#1', 'PKCS#8', 'SEC1', 'SubjectPublicKeyInfo', 'JWK'];
const ABSENT = ['CT', 'DTLS', 'EC2M', 'OCB', 'PSK', 'RC5', 'SRP', 'SSL3', 'WHIRLPOOL'];

function offered(registry: Registry, wanted: (info: AlgorithmInfo) => boolean): Algorithm[] {
  const usable = registry.engines.filter((engine) => !engine.onRequestOnly && engine.available);
  const offers = usable.map((engine) => ({ id: engine.id, algorithms: new Set(engine.algorithms()) }));
  return registry.catalogue
    .list()
    .filter((info) => wanted(info) && !('form' in info && info.form === 'opaque-curve'))
    .map((info) => {
      const { name: _name, displayName, aliases, oid, kind: _kind, class: _class, ...rest } = info;
      const names = [
        ...(oid ? [oid] : []),
        displayName,
        ...[info.name, ...aliases].filter((name) => name !== displayName.toLowerCase()),
      ];
      // A curve's equation is for ecparam to print.
      const details = Object.fromEntries(Object.entries(rest).filter(([, value]) => typeof value !== 'bigint'));
      return { names, engines: offers.filter(({ algorithms }) => algorithms.has(info)).map(({ id }) => id), details };
    });
}

/** Core builds most KDFs from an engine's digests and ciphers. */
function kdfEngines(registry: Registry, name: string): string[] {
  const info = registry.catalogue.find(name);
  return info ? offered(registry, (each) => each === info).flatMap(({ engines }) => engines) : ['core'];
}

const ofKind = (what: string, ...kinds: string[]): Listing => ({
  help: `List the ${what}`,
  title: `Provided ${what}`,
  algorithms: (registry) => offered(registry, ({ kind }) => kinds.includes(kind)),
});

/** `schemes` picks among the key types that have several, and `purpose` among the rest. */
const keyTypes = (what: string, purpose: string, ...schemes: string[]): Listing => ({
  help: `List the ${what}`,
  title: `Provided ${what}`,
  algorithms: (registry) =>
    offered(
      registry,
      (info) =>
        'form' in info &&
        ('purpose' in info ? info.purpose === purpose : schemes.some((scheme) => info.schemes.includes(scheme))),
    ),
});

const listings = {
  commands: { help: 'List the commands', words: (_registry, commands) => Object.keys(commands).sort() },
  'digest-commands': {
    help: 'List the digests that are commands',
    words: ({ catalogue }) => algorithmWords(catalogue, 'digest'),
  },
  'cipher-commands': {
    help: 'List the ciphers that are commands',
    words: ({ catalogue }) => algorithmWords(catalogue, 'cipher'),
  },
  'digest-algorithms': ofKind('digests', 'digest'),
  'cipher-algorithms': ofKind('ciphers', 'cipher', 'aead'),
  'mac-algorithms': ofKind('MACs', 'mac'),
  'kdf-algorithms': {
    help: 'List the KDFs',
    title: 'Provided KDFs and PRFs',
    algorithms: (registry) =>
      kdfRows(registry).map(({ names }) => ({ names, engines: kdfEngines(registry, names[0]!), details: {} })),
  },
  'random-generators': ofKind('random generators', 'random'),
  'random-instances': ofKind('random generators in use', 'random'),
  'public-key-algorithms': ofKind('public-key algorithms', 'key'),
  'public-key-methods': ofKind('public-key methods', 'key'),
  'key-managers': ofKind('key managers', 'key'),
  'signature-algorithms': keyTypes('signature algorithms', 'signatures', 'rsa-pss', 'dsa', 'ecdsa', 'sm2'),
  'key-exchange-algorithms': keyTypes('key exchange algorithms', 'key agreement', 'dh', 'ecdh'),
  'kem-algorithms': keyTypes('key encapsulation mechanisms', 'key encapsulation'),
  'asymcipher-algorithms': keyTypes('asymmetric ciphers', 'encryption', 'rsa-oaep'),
  encoders: { help: 'List the key formats that can be written', title: 'Provided encoders', lines: () => FORMATS },
  decoders: { help: 'List the key formats that can be read', title: 'Provided decoders', lines: () => FORMATS },
  'store-loaders': {
    help: 'List the URI schemes that keys are loaded from',
    title: 'Provided store loaders',
    lines: ({ engines }) => ['file', ...engines.flatMap(({ uriScheme }) => uriScheme ?? [])],
  },
  providers: {
    help: "List OpenSSL's providers that are built in",
    title: 'Providers',
    lines: () =>
      Object.entries(providers).flatMap(([id, name]) => [
        `  ${id}`,
        `    name: ${name}`,
        `    version: ${VERSION}`,
        '    status: active',
      ]),
  },
  engines: { help: 'List the engines', title: 'Engines', lines: ({ engines }) => engines.map(({ id }) => id) },
  disabled: {
    help: 'List the features of OpenSSL that cipherbay does not have',
    title: 'Disabled algorithms',
    lines: () => ABSENT,
  },
  objects: {
    help: 'List the object identifiers that have names',
    lines: () =>
      oids
        .list()
        .map(({ oid, shortName, longName }) => `${shortName} = ${longName === shortName ? '' : `${longName}, `}${oid}`),
  },
} satisfies Record<string, Listing>;

type ListingName = keyof typeof listings;

const ALL_ALGORITHMS = Object.keys(listings).filter((name) =>
  /-algorithms$|^(?:random-generators|..coders|store-loaders)$/.test(name),
);

async function tlsNames(listing: string, isTls12: boolean): Promise<string[]> {
  const { namedGroups, signatureSchemes } = await import('@cipherbay/ssl');
  if (listing === 'tls-signature-algorithms') return signatureSchemes.map(({ name }) => name);
  return namedGroups
    .filter(({ tls13 }) => tls13 === undefined || tls13 !== isTls12)
    .flatMap(({ name, aliases }) =>
      listing === 'all-tls-groups' ? [name, ...aliases] : (aliases.find((alias) => alias.startsWith('secp')) ?? name),
    );
}

function algorithmLines({ names, engines, details }: Algorithm, verbose: boolean): string[] {
  const head = `  ${names.length > 1 ? `{ ${names.join(', ')} }` : names[0]} @ ${engines.join(', ') || 'no engine'}`;
  return [
    head,
    ...(verbose ? Object.entries(details).map(([name, value]) => `    ${name}: ${JSON.stringify(value)}`) : []),
  ];
}

/** One flag a line with OpenSSL's letter for its value, which completion scripts read. */
function optionLines(command: Command): string[] {
  const letter = (flag: Flag): string =>
    flag.value === undefined
      ? '-'
      : flag.integer
        ? 'n'
        : flag.value === 'file'
          ? '<'
          : flag.value === 'dir'
            ? '/'
            : 's';
  const flags = Object.entries<Flag>({ ...commonFlags, ...command.flags }).filter(([, flag]) => !flag.any);
  return [
    ...flags.flatMap(([name, flag]) => [name, ...(flag.aliases ?? [])].map((word) => `${word} ${letter(flag)}`)),
    '- -',
  ];
}

const listingFlags = Object.fromEntries(Object.entries(listings).map(([name, { help }]) => [name, { help }])) as Record<
  ListingName,
  { help: string }
>;

export default defineCommand({
  describesProgram: true,
  flags: {
    ...listingFlags,
    commands: { ...listingFlags.commands, aliases: ['standard-commands'] },
    options: { value: 'command', help: 'List the flags of a command' },
    'all-algorithms': { help: 'List the algorithms of every kind' },
    'tls-groups': { help: "List TLS's groups" },
    'all-tls-groups': { help: "List TLS's groups under all their names" },
    tls1_2: { help: 'List the groups of TLS 1.2' },
    tls1_3: { help: 'List the groups of TLS 1.3, which is the default' },
    'tls-signature-algorithms': { help: "List TLS's signature schemes" },
    select: { value: 'name', help: 'List only the algorithm with this name' },
    1: { help: 'List commands in one column' },
    verbose: { help: 'Give the sizes of each algorithm' },
    ...jsonFlag,
  },
  refused: { 'skey-managers': 'opaque symmetric keys' },
  async run({ flags, given, registry, io, commands }) {
    const selected = ({ names }: Algorithm): boolean =>
      !flags.select || names.some((name) => name.toLowerCase() === flags.select?.toLowerCase());
    const results: Record<string, readonly unknown[]> = {};
    let text = '';
    const addLines = (lines: readonly string[], title?: string): string =>
      (text += (title ? [`${title}:`, ...lines] : lines).map((line) => `${line}\n`).join(''));

    if (flags.options !== undefined) {
      const found = findCommand(commands, flags.options, registry.catalogue);
      if (!found) throw unknownCommand(commands, flags.options, registry.catalogue);
      addLines((results.options = optionLines((await found.row.load()).default)));
    }
    const names = given.flatMap(({ name }) => (name === 'all-algorithms' ? ALL_ALGORITHMS : name));
    for (const name of names.filter((each) => /^(?:all-)?tls-/.test(each))) {
      results[name] = await tlsNames(name, lastOf(given, ['tls1_2', 'tls1_3']) === 'tls1_2');
      addLines([results[name].join(':')]);
    }
    for (const name of names.filter((each) => Object.hasOwn(listings, each))) {
      const listing: Listing = listings[name as ListingName];
      if ('algorithms' in listing) {
        const algorithms = (results[name] = listing.algorithms(registry).filter(selected));
        addLines(
          algorithms.flatMap((algorithm) => algorithmLines(algorithm, flags.verbose)),
          listing.title,
        );
      } else if ('lines' in listing) addLines((results[name] = listing.lines(registry)), listing.title);
      else if (flags[1]) addLines((results[name] = listing.words(registry, commands)));
      else text += columns((results[name] = listing.words(registry, commands)));
    }
    if (Object.keys(results).length === 0)
      throw usageError('say what to list, such as -commands or -digest-algorithms; -help shows all');
    if (flags.json) io.stdout.printJson(results);
    else io.stdout.print(text);
  },
});
