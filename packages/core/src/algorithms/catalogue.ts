import { checkArgument } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';
import { suggest } from '../suggest.ts';
import type { AlgorithmInfo, AlgorithmKind, InfoByKind } from './info.ts';
import { withoutSignatureAffix } from './signature-alias.ts';

const NOUNS: Record<AlgorithmKind, string> = {
  digest: 'digest',
  cipher: 'cipher',
  aead: 'AEAD',
  mac: 'MAC',
  kdf: 'KDF',
  key: 'key algorithm',
  random: 'generator',
};

/** The algorithms that a registry knows by name, whether or not one of its engines offers them. */
export class Catalogue {
  readonly #all: AlgorithmInfo[] = [];
  readonly #byName = new Map<string, AlgorithmInfo>();

  constructor(known: readonly AlgorithmInfo[]) {
    for (const info of known) this.define(info);
  }

  /** @internal Adds an algorithm. A name that is taken keeps its meaning. */
  define(info: AlgorithmInfo): void {
    if (this.#byName.has(info.name)) return;
    this.#all.push(info);
    // Plain calls, because a command's start runs this for every algorithm.
    this.#name(info.name, info);
    this.#name(info.displayName, info);
    if (info.oid) this.#name(info.oid, info);
    for (let i = 0; i < info.aliases.length; i++) this.#name(info.aliases[i]!, info);
  }

  #name(name: string, info: AlgorithmInfo): void {
    const key = name.toLowerCase();
    if (!this.#byName.has(key)) this.#byName.set(key, info);
  }

  list(): readonly AlgorithmInfo[];
  list<Kind extends AlgorithmKind>(kind: Kind): readonly InfoByKind[Kind][];
  list(kind?: AlgorithmKind): readonly AlgorithmInfo[] {
    checkArgument(kind, 'kind', 'string', 'undefined');
    return this.#all.filter((info) => kind === undefined || info.kind === kind);
  }

  /** Looks up a name, alias or OID in any letter case. A digest also goes by its RSA signature, as in `RSA-SHA256`. */
  find(name: string): AlgorithmInfo | undefined {
    checkArgument(name, 'name', 'string');
    return this.#byName.get(name) ?? this.#byName.get(name.toLowerCase()) ?? this.#digestOfSignature(name);
  }

  #digestOfSignature(name: string): AlgorithmInfo | undefined {
    const info = this.#byName.get(withoutSignatureAffix(name));
    return info?.kind === 'digest' ? info : undefined;
  }

  /** Like {@link find}, but throws `ERR_UNKNOWN_ALGORITHM` unless the name is of that kind. */
  get<Kind extends AlgorithmKind>(kind: Kind, name: string): InfoByKind[Kind] {
    checkArgument(kind, 'kind', 'string');
    const info = this.find(name);
    if (info?.kind === kind) return info as InfoByKind[Kind];
    const hint = info
      ? `; it is the name of ${info.kind === 'aead' ? 'an' : 'a'} ${NOUNS[info.kind]}`
      : suggest(
          name,
          this.list(kind).flatMap((known) => [known.name, ...known.aliases]),
        );
    throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown ${NOUNS[kind]} "${name}"${hint}`);
  }
}
