// Loading certificates, CRLs and requests, for every command. The format and text encoding are detected.

import { CipherbayError } from '@cipherbay/core';
import {
  type Certificate,
  type CertificateRequest,
  type Crl,
  loadCertificates as loadFromStore,
  readCertificate,
  readCertificates,
  readCrl,
  readCrls,
  readRequest,
} from '@cipherbay/pki';
import type { Flag, Services } from '../framework/command.ts';
import { asPkcs12, keyUri, type LoadOptions, orPrompt } from './keys.ts';

/** For `-inform`, `-CAform` and the like, whose value is only checked. */
export const certificateForm = {
  value: 'format',
  choices: ['PEM', 'DER', 'P12', 'PKCS12'],
  help: 'Format of the input, which is detected without this',
} as const satisfies Flag;

async function load(
  services: Services,
  path: string | undefined,
  options: LoadOptions & { readonly single?: boolean },
): Promise<Certificate[]> {
  const uri = keyUri(services, path);
  const { password, single } = options;
  if (uri) return loadFromStore(services.registry, uri, { pin: orPrompt(services.io, password, 'PIN'), single });
  const source = services.io.nameOf(path);
  const bytes = services.io.read(path, options.single ? 'certificate' : undefined);
  const container = await asPkcs12(services, source, bytes, { ...options, needsKey: false });
  if (!container) return options.single ? [readCertificate(bytes, { source })] : readCertificates(bytes, { source });
  if (container.certificates.length > 0) return [...container.certificates];
  throw new CipherbayError('ERR_WRONG_OBJECT', `${source} is a PKCS#12 file with no certificate in it`);
}

/** Every certificate in a file, on standard input or at an engine's URI, and at least one. */
export function loadCertificates(
  services: Services,
  path: string | undefined,
  options: LoadOptions = {},
): Promise<Certificate[]> {
  return load(services, path, options);
}

/** The first of {@link loadCertificates}. */
export async function loadCertificate(
  services: Services,
  path: string | undefined,
  options: LoadOptions = {},
): Promise<Certificate> {
  return (await load(services, path, { ...options, single: true }))[0]!;
}

export function loadCrls({ io }: Services, path: string | undefined): Crl[] {
  return readCrls(io.read(path), { source: io.nameOf(path) });
}

export function loadCrl({ io }: Services, path: string | undefined): Crl {
  return readCrl(io.read(path, 'crl'), { source: io.nameOf(path) });
}

export function loadRequest({ io }: Services, path: string | undefined): CertificateRequest {
  return readRequest(io.read(path, 'request'), { source: io.nameOf(path) });
}
