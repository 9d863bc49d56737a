import { createBundle } from '@cipherbay/pki/cms';
import { defineCommand } from '../../framework/command.ts';
import { informFlag, outFlag, outformFlag } from '../../framework/common-flags.ts';
import { loadCertificates, loadCrl } from '../../io/certificates.ts';
import { savePkcs7 } from './bundles.ts';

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
    const { flags } = invocation;
    const crls = flags.nocrl ? [] : [loadCrl(invocation, flags.in)];
    const lists = [];
    for (const path of flags.certfile) lists.push(await loadCertificates(invocation, path));
    await savePkcs7(invocation, await createBundle({ certificates: lists.flat(), crls }), flags);
  },
});
