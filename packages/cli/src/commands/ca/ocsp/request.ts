import type { Certificate } from '@cipherbay/pki';
import {
  type CertId,
  createCertId,
  createOcspRequest,
  type OcspRequest,
  type OcspSigningOptions,
  type OcspSubject,
  readOcspRequest,
} from '@cipherbay/pki/ocsp';
import { loadIssuer, parseSerial } from '../../certificates/signing.ts';
import { lastOf, usageError } from '../../../framework/command.ts';
import { loadCertificate } from '../../../io/certificates.ts';
import { readPassword } from '../../../io/password.ts';
import { certificatesIn, type OcspCall } from './flags.ts';

/** A certificate that was asked about, under the name that was typed. */
export interface Asked extends OcspSubject {
  readonly name: string;
  readonly id: CertId;
}

export interface Question {
  readonly issuers: readonly Certificate[];
  readonly asked: readonly Asked[];
  readonly request: OcspRequest | undefined;
}

/** `-issuer` and a digest apply to the certificates that follow them. */
async function subjectsOf(call: OcspCall): Promise<Omit<Question, 'request'>> {
  const issuers: Certificate[] = [];
  const asked: Asked[] = [];
  let digest: string | undefined;
  for (const { name: flag, value } of call.given) {
    const name = String(value);
    if (flag === 'digest') digest = name;
    if (flag === 'issuer') issuers.push(await loadCertificate(call, name));
    if (flag !== 'cert' && flag !== 'serial') continue;
    const issuer = issuers.at(-1);
    if (!issuer) throw usageError(`no issuer certificate specified; -issuer goes before -${flag}`);
    const certificate = flag === 'cert' ? await loadCertificate(call, name) : parseSerial(name, '-serial')!;
    asked.push({ name, certificate, issuer, id: createCertId(call.registry, { certificate, issuer, digest }) });
  }
  if (lastOf(call.given, ['digest', 'cert', 'serial']) === 'digest')
    throw usageError('a digest goes before the -cert or -serial that it is for; -rmd is for signing responses');
  return { issuers, asked };
}

async function signingOf(call: OcspCall): Promise<OcspSigningOptions | undefined> {
  const { flags, io } = call;
  if (flags.signer === undefined) {
    if ((flags.signkey ?? flags.sign_other) !== undefined) throw usageError('-signkey and -sign_other need -signer');
    return undefined;
  }
  const files = { CA: flags.signer, CAkey: flags.signkey };
  const { issuer: signer, key } = await loadIssuer(call, files, readPassword(io, flags.passin));
  const others = await certificatesIn(call, flags.sign_other);
  return { signer, key, certificates: flags.no_certs ? [] : [signer, ...others] };
}

async function requestOf(call: OcspCall, asked: readonly Asked[]): Promise<OcspRequest | undefined> {
  const { flags, given, io, registry } = call;
  const nonce = lastOf(given, ['nonce', 'no_nonce']);
  const signing = await signingOf(call);
  if (asked.length > 0)
    return createOcspRequest(registry, { ids: asked.map(({ id }) => id), nonce: nonce !== 'no_nonce', signing });
  if (flags.reqin === undefined) return undefined;
  const read = readOcspRequest(io.read(flags.reqin), { source: io.nameOf(flags.reqin) });
  if (nonce !== 'nonce' && !signing) return read;
  const { queries: ids, extensions } = read;
  return createOcspRequest(registry, { ids, extensions, nonce: nonce === 'nonce', signing });
}

export async function questionOf(call: OcspCall): Promise<Question> {
  const subjects = await subjectsOf(call);
  return { ...subjects, request: await requestOf(call, subjects.asked) };
}
