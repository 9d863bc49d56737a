import { type Flag, defineCommand, usageError } from '../../framework/command.ts';
import { commonFlags } from '../../framework/common-flags.ts';
import { algorithmWords } from '../../framework/find-command.ts';

/** What a shell can offer for one command. */
interface Offer {
  /** The words that run it. */
  readonly names: readonly string[];
  readonly flags: readonly string[];
  /** Each flag that takes one of a few words, with those words. */
  readonly choices: readonly (readonly [flag: string, words: readonly string[]])[];
}

function offerFor(
  name: string,
  declared: Readonly<Record<string, Flag>>,
  algorithms: Record<'digest' | 'cipher', string[]>,
  engines: string[],
): Offer {
  const spelled = Object.entries<Flag>({
    ...commonFlags,
    engine: { ...commonFlags.engine, choices: engines },
    ...declared,
  }).flatMap(([own, flag]) =>
    (flag.any ? algorithms[flag.any] : [own, ...(flag.aliases ?? [])]).map((word) => [`-${word}`, flag] as const),
  );
  const aliases = { dgst: algorithms.digest, enc: ['base64', ...algorithms.cipher] }[name] ?? [];
  return {
    names: [name, ...aliases],
    flags: spelled.map(([word]) => word),
    choices: spelled.flatMap(([word, { choices, value }]) => {
      const words = choices ?? (value === 'digest' || value === 'cipher' ? algorithms[value] : undefined);
      return words ? [[word, words] as const] : [];
    }),
  };
}

/** A function in the syntax that both shells share. It sets `offered` from a command, the last word and this one. */
function offeringFunction(offers: readonly Offer[]): string {
  const arms = offers.map(({ names, flags, choices }) => {
    const values = choices.map(([flag, words]) => `      ${flag}) offered='${words.join(' ')}' ;;\n`).join('');
    return `  ${names.join('|')})\n    case $2 in\n${values}      *) case $3 in -*) offered='${flags.join(' ')}' ;; esac ;;\n    esac ;;\n`;
  });
  const all = offers.flatMap(({ names }) => names).join(' ');
  return `_cipherbay_offer() {\n  case $1 in\n  ''|help) offered='${all}' ;;\n${arms.join('')}  esac\n}\n`;
}

const HOOKS: Partial<Record<string, string>> = {
  bash: `_cipherbay() {
  local offered= command=
  ((COMP_CWORD > 1)) && command=\${COMP_WORDS[1]}
  _cipherbay_offer "$command" "$3" "$2"
  COMPREPLY=($(compgen -W "$offered" -- "$2"))
}
complete -o default -F _cipherbay cipherbay
`,
  zsh: `_cipherbay() {
  local offered= command=
  ((CURRENT > 2)) && command=$words[2]
  _cipherbay_offer "$command" "$words[CURRENT-1]" "$words[CURRENT]"
  compadd -- $=offered || _files
}
compdef _cipherbay cipherbay
`,
};

export default defineCommand({
  describesProgram: true,
  flags: {},
  operands: { usage: 'bash|zsh', min: 1, max: 1 },
  async run({ operands: [shell = ''], registry: { catalogue, engines }, io, commands }) {
    if (!Object.hasOwn(HOOKS, shell)) throw usageError(`there is completion for bash and zsh, not for "${shell}"`);
    // An engine may add algorithms under any name, and these words become shell code.
    const plain = (words: string[]): string[] => words.filter((word) => /^[\w.-]+$/.test(word));
    const algorithms = {
      digest: plain(algorithmWords(catalogue, 'digest')),
      cipher: plain(algorithmWords(catalogue, 'cipher')),
    };
    const offers = [];
    for (const [name, row] of Object.entries(commands)) {
      offers.push(offerFor(name, (await row.load()).default.flags, algorithms, plain(engines.map(({ id }) => id))));
    }
    io.stdout.print(offeringFunction(offers) + HOOKS[shell]);
  },
});
