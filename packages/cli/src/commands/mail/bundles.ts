// What `pkcs7`, `crl2pkcs7` and `nseq` share.

import { pump } from '@cipherbay/core/bio';
import type { Certificate } from '@cipherbay/pki';
import { type Message, writeMessage } from '@cipherbay/pki/cms';
import { fileSpool } from '@cipherbay/pki/node';
import { nameText } from '@cipherbay/pki/text';
import type { Services } from '../../framework/command.ts';

export const namesText = ({ subject, issuer }: Certificate): string =>
  `subject=${nameText(subject)}\nissuer=${nameText(issuer)}\n`;

export async function savePkcs7(
  { registry, io }: Services,
  message: Message,
  { out, outform }: { readonly out?: string; readonly outform?: string },
): Promise<void> {
  const format = outform === 'DER' ? 'der' : 'pem';
  await pump(writeMessage(registry, message, { format, pkcs7: true, spool: fileSpool() }), io.output(out));
}
