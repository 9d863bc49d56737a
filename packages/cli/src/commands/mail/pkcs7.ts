import { inspectMessage, type MessageOutline, messageText } from '@cipherbay/pki/cms';
import { certificateText, crlText } from '@cipherbay/pki/text';
import { printText } from '../certificates/printing.ts';
import { defineCommand } from '../../framework/command.ts';
import { inFlag, informFlag, jsonFlag, outFlag, outformFlag } from '../../framework/common-flags.ts';
import { printable } from '../../io/printable.ts';
import { namesText, savePkcs7 } from './bundles.ts';
import { loadMessage, printOutline } from './files.ts';

function* listing(
  { certificates, crls }: MessageOutline,
  flags: Record<'text' | 'noout' | 'quiet', boolean>,
): Generator<string> {
  for (const certificate of certificates) {
    if (flags.text) yield certificateText(certificate, { names: 'compat' });
    else if (!flags.quiet) yield namesText(certificate);
    yield `${flags.noout ? '' : certificate.toPem()}\n`;
  }
  for (const crl of crls) {
    yield* crlText(crl);
    yield `${flags.noout ? '' : crl.toPem()}\n`;
  }
}

export default defineCommand({
  flags: {
    ...inFlag,
    ...informFlag,
    ...outFlag,
    ...outformFlag,
    print_certs: { help: 'Print the certificates and CRLs' },
    text: { help: 'With -print_certs, print each certificate in full' },
    quiet: { help: 'With -print_certs, leave out the subject and issuer lines' },
    print: { help: 'Print every field' },
    noout: { help: 'Do not write the encoded form' },
    ...jsonFlag,
  },
  async run(invocation) {
    const { io, flags } = invocation;
    const message = await loadMessage(io, flags.in);
    if (flags.json) return printOutline(invocation, flags.out, await inspectMessage(message));
    const output = io.output(flags.out);
    const escape = output.isTerminal ? printable : undefined;
    if (flags.print) printText(output, await messageText(message, { pkcs7: true, escape }));
    if (flags.print_certs) printText(output, listing(await inspectMessage(message), flags));
    else if (flags.noout) await inspectMessage(message);
    else await savePkcs7(invocation, message, flags);
  },
});
