import { decodeSpki } from '@cipherbay/core/keys/formats';
import { encodePem } from '@cipherbay/core/pem';
import { Certificate, type CertificateRequest } from '@cipherbay/pki';
import { certificateJson, certificateText, nameText, requestJson, requestText } from '@cipherbay/pki/text';
import { modulusOf, printText, publicKeyPem } from './printing.ts';
import { checkRequest, loadIssuer } from './signing.ts';
import { defineCommand } from '../../framework/command.ts';
import { loadRequest } from '../../io/certificates.ts';
import { passes } from '../../io/checks.ts';
import { keyUri } from '../../io/keys.ts';
import { readSettings, type Settings } from './req-config.ts';
import { type ReqCall, reqFlags } from './req-flags.ts';
import { obtainKey, readPasswords } from './req-key.ts';
import { checkOwnsRequest, editRequest, type Materials, newCertificate, newRequest, rehearse } from './req-make.ts';
import { givenSubject } from './req-subject.ts';

type Product = Certificate | CertificateRequest;

const FOR_CERTIFICATES = [
  'days',
  'not_before',
  'not_after',
  'set_serial',
  'copy_extensions',
  'extensions',
  'precert',
  'CAkey',
];

async function verify(call: ReqCall, request: CertificateRequest): Promise<void> {
  await checkRequest(call, request, call.flags.vfyopt);
  if (call.flags.verify) call.io.stderr.print('Certificate request self-signature verify OK\n');
}

async function build(call: ReqCall, materials: Materials, makesCertificate: boolean): Promise<Product> {
  const { key, input } = materials;
  if (call.flags.verify && key && input) checkOwnsRequest(call, key, input);
  if (makesCertificate) {
    if (input) await verify(call, input);
    return newCertificate(call, materials);
  }
  const request = await (input ? editRequest(call, materials, input) : newRequest(call, materials, key!));
  if (call.flags.verify) await passes(call.io, verify(call, request));
  return request;
}

async function produce(call: ReqCall, settings: Settings): Promise<Product> {
  const { flags, given, io } = call;
  const makesCertificate = flags.x509 || flags.x509v1 || flags.CA !== undefined;
  const asksForNew = flags.new || flags.newkey !== undefined || flags.precert;
  const isNew = asksForNew || (makesCertificate && flags.in === undefined);
  for (const { name } of makesCertificate ? [] : given) {
    if (FOR_CERTIFICATES.includes(name)) io.warn(`warning: -${name} does nothing without -x509`);
  }
  if (isNew && flags.in !== undefined) io.warn('warning: -in is not read, since a new request is made');
  const subject = givenSubject(call, settings);
  const passwords = readPasswords(call, settings);
  const { CA, CAkey } = flags;
  const authority = CA === undefined ? undefined : await loadIssuer(call, { CA, CAkey }, passwords.input);
  // A key takes time to make, and one in a token stays there, so mistakes are looked for first.
  if (isNew && flags.key === undefined) {
    rehearse(call, { settings, authority, subject }, makesCertificate ? 'certificate' : 'request');
    if (!flags.noout) io.output(flags.out);
  }
  const key = await obtainKey(call, settings, passwords, isNew);
  const input = isNew ? undefined : loadRequest(call, flags.in);
  try {
    return await build(call, { settings, authority, key, subject, input }, makesCertificate);
  } catch (error) {
    if (keyUri(call, flags.keyout)) io.warn('warning: the new key stays in the token; to use it, give its URI as -key');
    throw error;
  }
}

function report({ flags, io, registry }: ReqCall, { oids }: Settings, product: Product): void {
  const output = io.output(flags.out);
  const style = { names: flags.nameopt, fields: flags.reqopt, oids, registry };
  if (flags.pubkey) output.print(publicKeyPem(product.publicKeyInfo));
  if (flags.text)
    printText(output, product instanceof Certificate ? certificateText(product, style) : requestText(product, style));
  if (flags.subject) printText(output, `subject=${nameText(product.subject, style)}\n`);
  if (flags.modulus)
    io.stdout.print(
      `Modulus=${modulusOf(decodeSpki(product.publicKeyInfo.der, { registry })) ?? 'Wrong Algorithm type'}\n`,
    );
}

function encode({ flags }: ReqCall, product: Product): string | Uint8Array {
  if (flags.outform === 'DER') return product.der;
  return flags.newhdr && !(product instanceof Certificate)
    ? encodePem('NEW CERTIFICATE REQUEST', product.der)
    : product.toPem();
}

export default defineCommand({
  flags: reqFlags,
  async run(call) {
    const { flags, registry, io } = call;
    const settings = readSettings(call);
    const product = await produce(call, settings);
    if (flags.json) {
      io.stdout.printJson(
        product instanceof Certificate ? [certificateJson(registry, product)] : requestJson(registry, product),
      );
      if (flags.out === undefined) return;
    }
    if (flags.noout && !(flags.pubkey || flags.text || flags.subject || flags.modulus)) return;
    report(call, settings, product);
    if (!flags.noout) io.output(flags.out).print(encode(call, product));
  },
});
