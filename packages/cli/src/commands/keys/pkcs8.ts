import { oids } from '@cipherbay/core/asn1';
import { digestOfHmac } from '@cipherbay/core/internal/formats';
import { defineCommand, lastOf, usageError } from '../../framework/command.ts';
import { outFlag, outformFlag } from '../../framework/common-flags.ts';
import { loadPrivateKey, savePrivateKey } from '../../io/keys.ts';
import { passinFlag, passoutFlag, readPassword } from '../../io/password.ts';
import { keyForm } from './flags.ts';
import { keyFlags } from './key-processing.ts';

const cost = (help: string) => ({ value: 'n', integer: { min: 1 }, help }) as const;

export default defineCommand({
  flags: {
    in: keyFlags.in,
    inform: keyForm,
    ...passinFlag,
    ...outFlag,
    ...outformFlag,
    ...passoutFlag,
    topk8: { help: 'Write PKCS#8, encrypted unless -nocrypt is given' },
    nocrypt: { help: 'Do not encrypt the output' },
    traditional: { help: 'Without -topk8, write PKCS#1, SEC 1 or traditional DSA' },
    v1: { value: 'scheme', help: 'Encrypt with a PKCS#5 v1.5 or PKCS#12 scheme, such as PBE-SHA1-3DES' },
    v2: { value: 'cipher', help: 'Encrypt with PBES2 and this cipher; aes-256-cbc by default' },
    v2prf: { value: 'prf', help: "PBKDF2's function; hmacWithSHA256 by default" },
    iter: cost('The iteration count; 2048 by default'),
    saltlen: cost('The length of the salt; 16 bytes by default, and 8 with -v1'),
    noiter: { help: 'Use one iteration' },
    scrypt: { help: 'Derive the key with scrypt' },
    scrypt_N: cost("scrypt's N; 16384 by default"),
    scrypt_r: cost("scrypt's r; 8 by default"),
    scrypt_p: cost("scrypt's p; 1 by default"),
  },
  async run(invocation) {
    const { flags, given, io } = invocation;
    const { out, outform, v1, v2prf, scrypt_N: N = 16_384, scrypt_r: r = 8, scrypt_p: p = 1 } = flags;
    if (v1 !== undefined && !/^pbe/i.test(v1))
      throw usageError('-v1 takes a scheme such as PBE-SHA1-3DES; -v2 takes a cipher');
    const passin = readPassword(io, flags.passin);
    const password = readPassword(io, flags.passout);
    const key = await loadPrivateKey(invocation, flags.in, { password: passin });
    if (!flags.topk8 || flags.nocrypt) {
      if (password) io.warn('the key is not encrypted: -passout needs -topk8, and no -nocrypt');
      // OpenSSL 3.0 writes DER in the traditional form, where the key has one.
      const plainDer = outform === 'DER' && ['rsa', 'dsa', 'ec'].includes(key.type);
      return savePrivateKey(invocation, out, key, {
        outform,
        traditional: !flags.topk8 && (flags.traditional || plainDer),
      });
    }
    return savePrivateKey(invocation, out, key, {
      outform,
      password,
      cipher: flags.v2 ?? v1 ?? 'aes-256-cbc',
      digest: v2prf && digestOfHmac({ oid: oids.resolve(v2prf) }),
      iterations: lastOf(given, ['iter', 'noiter']) === 'noiter' ? 1 : flags.iter,
      saltLength: flags.saltlen,
      scrypt: lastOf(given, ['scrypt', 'scrypt_N', 'scrypt_r', 'scrypt_p']) && { N, r, p },
    });
  },
});
