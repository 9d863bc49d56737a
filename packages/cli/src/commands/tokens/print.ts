import { toHex, wipe } from '@cipherbay/core/bytes';
import { keyText, keyParametersText, keyJson, writeKeyParameters, writePublicKey } from '@cipherbay/core/keys/formats';
import { certificateJson, certificateText, crlJson, crlText, encodeText } from '@cipherbay/pki/text';
import type { Services } from '../../framework/command.ts';
import { encodePrivateKey } from '../../io/keys.ts';
import type { Output } from '../../io/output.ts';
import { printable } from '../../io/printable.ts';
import { type Entry, type EntryKind, isContainer } from './entry.ts';
import type { Listing } from './listing.ts';

const TITLES: Readonly<Record<EntryKind, string>> = {
  name: 'Name',
  token: 'Name',
  'private key': 'Pkey',
  'public key': 'Public key',
  parameters: 'Parameters',
  certificate: 'Certificate',
  CRL: 'CRL',
  'secret key': 'Secret key',
  data: 'Data',
};

/** OpenSSL's storeutl has no -nameopt, and prints names in the old style. */
const TEXT_OPTIONS = { names: 'compat' };

interface Style {
  readonly text: boolean;
  readonly pem: boolean;
}

function* textOf({ privateKey, publicKey, parameters, certificate, crl }: Entry): Generator<string, void> {
  if (certificate) yield certificateText(certificate, TEXT_OPTIONS);
  else if (crl) yield* crlText(crl, TEXT_OPTIONS);
  else if (parameters) yield keyParametersText(parameters);
  else if (publicKey) yield keyText(privateKey?.export() ?? publicKey.data);
}

function pemOf({ kind, publicKey, parameters, certificate, crl }: Entry): string | Uint8Array {
  if (parameters) return writeKeyParameters(parameters);
  if (kind === 'public key' && publicKey) return writePublicKey(publicKey);
  return (certificate ?? crl)?.toPem() ?? '';
}

async function printContents(services: Services, output: Output, entry: Entry, { text, pem }: Style): Promise<void> {
  if (entry.privateKey && (text || pem)) output.file?.makeSecret();
  if (text) for (const piece of textOf(entry)) output.print(encodeText(piece));
  if (!pem) return;
  if (!entry.privateKey) return output.print(pemOf(entry));
  const bytes = await encodePrivateKey(services, entry.privateKey, {});
  output.print(bytes);
  wipe(bytes);
}

/** As in OpenSSL, the headings go to standard output even where `-out` takes the rest. */
export async function printListing(
  services: Services,
  output: Output,
  listing: Listing,
  style: Style,
  indent = '',
): Promise<void> {
  const { entries, verb = 'found' } = listing;
  for (const [index, entry] of entries.entries()) {
    const uri =
      entry.uri === undefined ? '' : `${isContainer(entry) ? ':' : `\n${indent}  URI:`} ${printable(entry.uri)}`;
    services.io.stdout.print(`${indent}${index}: ${TITLES[entry.kind]}${uri}\n`);
    if (entry.entries) await printListing(services, output, { entries: entry.entries }, style, `${indent}  `);
    else await printContents(services, output, entry, style);
  }
  output.print(`${indent}Total ${verb}: ${entries.length}\n`);
}

export function printJson({ registry }: Services, output: Output, { entries }: Listing): void {
  const json = (entry: Entry): object => {
    const { kind, uri, label, id, neverExtractable, publicKey, parameters, certificate, crl } = entry;
    return {
      kind,
      uri,
      label,
      id: id && toHex(id),
      neverExtractable,
      publicKey: publicKey && keyJson(registry, publicKey),
      parameters: parameters && { type: parameters.type, curve: 'curve' in parameters ? parameters.curve : undefined },
      certificate: certificate && certificateJson(registry, certificate),
      crl: crl && crlJson(crl),
      entries: entry.entries?.map(json),
    };
  };
  output.printJson(entries.map(json));
}
