import { existsSync, statSync } from 'node:fs';
import { createBundle } from '@cipherbay/pki/cms';
import { defineCommand } from '../../framework/command.ts';
import { informFlag, outFlag, outformFlag } from '../../framework/common-flags.ts';
import { loadCertificates, loadCrl } from '../../io/certificates.ts';
import { savePkcs7 } from './bundles.ts';

function isEmptyFile(path: string): boolean {
  const stats = existsSync(path) ? statSync(path) : undefined;
  return stats !== undefined && stats.isFile() && stats.size === 0;
}

export default defineCommand({
  flags: {
    in: { value: 'file', help: 'The CRL; standard input by default' },
    ...informFlag,
    nocrl: { help: 'Do not read a CRL' },
    certfile: { value: 'file', repeat: true, help: 'Certificates to include' },
    ...outFlag,
    ...outformFlag,
  },
  async run(invocation) {
    const { flags, io } = invocation;
    const crls = flags.nocrl ? [] : [loadCrl(invocation, flags.in)];
    const lists = [];
    for (const path of flags.certfile) {
      // Scripts pass a file of intermediates whether or not there are any.
      if (isEmptyFile(path)) io.warn(`warning: ${path} is empty`);
      else lists.push(await loadCertificates(invocation, path));
    }
    await savePkcs7(invocation, await createBundle({ certificates: lists.flat(), crls }), flags);
  },
});
