import type { RsaPublicData } from '@cipherbay/core/keys';
import { defineCommand, lastOf, usageError } from '../../framework/command.ts';
import { passes } from '../../io/checks.ts';
import { keyFlags, KeyJob, pvkFlags, requireValid, upperHex } from './key-processing.ts';

export default defineCommand({
  flags: {
    ...keyFlags,
    RSAPublicKey_in: { help: 'The input is a PKCS#1 public key' },
    RSAPublicKey_out: { help: 'Write a PKCS#1 public key' },
    modulus: { help: 'Print the modulus' },
    check: { help: 'Check that the key is consistent' },
    traditional: { help: 'Write PKCS#1 instead of PKCS#8' },
    ...pvkFlags,
  },
  async run(invocation) {
    const { flags, given, io } = invocation;
    const pubin = flags.pubin || flags.RSAPublicKey_in;
    if (flags.check && pubin) throw usageError('only private keys can be checked; pkey -pubcheck checks public ones');
    const job = await KeyJob.read(invocation, ['rsa', 'rsa-pss'], pubin);
    if (flags.text) job.printText();
    if (flags.modulus) job.print(`Modulus=${upperHex((job.publicKey.data as RsaPublicData).n)}\n`);
    if (flags.check && (await passes(io, requireValid(job.privateKey!, 'RSA key not ok')))) {
      (flags.json ? io.stderr : io.output(flags.out)).print('RSA key ok\n');
    }
    const pkcs1 = lastOf(given, ['pubout', 'RSAPublicKey_out']) === 'RSAPublicKey_out';
    await job.write({ pubout: pkcs1, pkcs1, traditional: flags.traditional, activity: 'writing RSA key' });
  },
});
