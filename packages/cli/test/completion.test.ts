import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { describeWith } from '../../../test/support/system.ts';
import { cipherbay } from './cli.ts';

const CASES = [
  ['pkcs1', 'pkcs12'],
  ['rand -he', '-help -hex'],
  ['sha1 -engine wa', 'wasm'],
  ['x509 -outform D', 'DER'],
  ['enc -aes-256-ct', '-aes-256-ctr'],
];

/** Each calls the completion function as its shell would, for the words in `$@`. */
const DRIVERS = {
  bash: 'try() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _cipherbay "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[*]}"; }',
  zsh: 'compdef() {}; compadd() { shift; print -r -- ${(M)@:#$words[-1]*} }; try() { words=("$@"); CURRENT=$#; _cipherbay }',
};

for (const [shell, driver] of Object.entries(DRIVERS)) {
  describeWith({ [shell]: shell }, `completion in ${shell}`, () => {
    it('offers commands, flags and their values', () => {
      const input = [
        driver,
        cipherbay(['completion', shell]),
        ...CASES.map(([typed]) => `try cipherbay ${typed}`),
      ].join('\n');
      expect(execFileSync(shell, { input, encoding: 'utf8' }).trim().split('\n')).toEqual(
        CASES.map(([, offered]) => offered),
      );
    });
  });
}
