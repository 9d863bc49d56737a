import { encodePem } from '@cipherbay/core/pem';
import { encodeCertificateSequence } from '@cipherbay/pki/cms';
import { printText } from '../certificates/printing.ts';
import { defineCommand } from '../../framework/command.ts';
import { inFlag, outFlag } from '../../framework/common-flags.ts';
import { loadCertificates } from '../../io/certificates.ts';
import { namesText } from './bundles.ts';

export default defineCommand({
  flags: { ...inFlag, ...outFlag, toseq: { help: 'Make a sequence of the certificates, not the reverse' } },
  async run(invocation) {
    const { io, flags } = invocation;
    const certificates = await loadCertificates(invocation, flags.in);
    const text = flags.toseq
      ? encodePem('CERTIFICATE', encodeCertificateSequence(certificates))
      : certificates.map((certificate) => namesText(certificate) + certificate.toPem());
    printText(io.output(flags.out), text);
  },
});
