import { defineCommand, usageError } from '../../framework/command.ts';
import { encoptFlag, latticeFormOf } from './encoder-options.ts';
import {
  curveFormFlag,
  ecEncoding,
  keyFlags,
  KeyJob,
  pointFormFlag,
  pvkFlags,
  requireValid,
} from './key-processing.ts';

export default defineCommand({
  flags: {
    ...keyFlags,
    check: { help: 'Check that the key is consistent' },
    pubcheck: { help: 'Check the public half' },
    traditional: { help: 'Write PKCS#1, SEC 1 or traditional DSA instead of PKCS#8' },
    text_pub: { help: "Print the key's public components" },
    ec_conv_form: pointFormFlag,
    ec_param_enc: curveFormFlag,
    ...pvkFlags,
    ...encoptFlag,
  },
  async run(invocation) {
    const { flags, io } = invocation;
    const text = flags.text || flags.text_pub;
    if (text && !flags.noout && flags.outform === 'DER') throw usageError('text cannot be combined with DER output');
    const job = await KeyJob.read(invocation);
    const { type } = job.publicKey;
    if ((flags.ec_conv_form ?? flags.ec_param_enc) && type !== 'ec') {
      throw usageError('-ec_conv_form and -ec_param_enc are for EC keys');
    }
    if (flags.check || flags.pubcheck) {
      await requireValid((flags.check && job.privateKey) || job.publicKey, 'Key is invalid');
      (flags.json ? io.stderr : io.output(flags.out)).print('Key is valid\n');
    }
    const ec = ecEncoding(flags.ec_conv_form, flags.ec_param_enc);
    // OpenSSL 3.0 writes plain DER in the traditional form, where the key has one.
    const plainDer = flags.outform === 'DER' && !flags.cipher && ['rsa', 'dsa', 'ec'].includes(type);
    await job.write({ ec, latticeForm: latticeFormOf(flags.encopt), traditional: flags.traditional || plainDer });
    if (text) job.printText({ ec, publicOnly: flags.text_pub || flags.pubout });
  },
});
