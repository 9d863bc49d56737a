// Right values, for the arguments beside the wrong one.

import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { createRegistry } from '@cipherbay/core';
import { parseAsn1 } from '@cipherbay/core/asn1';
import { ByteBuffer, channelPair, memorySource, nullSink } from '@cipherbay/core/bio';
import { parseConfig } from '@cipherbay/core/config';
import { describeCurve } from '@cipherbay/core/engine';
import { generateKey, namedDhGroup } from '@cipherbay/core/keys';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import * as pki from '@cipherbay/pki';
import { CaDatabase, CaIndex, CertificateAuthority, memoryStorage } from '@cipherbay/pki/ca';
import { signMessage } from '@cipherbay/pki/cms';
import { createCertId, createOcspRequest, OcspResponder } from '@cipherbay/pki/ocsp';
import { createTimestampRequest } from '@cipherbay/pki/timestamp';
import { createTlsContext, MemorySessionStore } from '@cipherbay/ssl';

const keyStore = { scheme: 'box', loadKey: () => Promise.reject(new Error('empty')) };
const registry = createRegistry([nativeEngine(), jsEngine(), { id: 'box', name: 'An empty store', keyStore }]);
const bytes = () => new Uint8Array(createHash('sha256').digest());
const key = await generateKey(registry, { type: 'rsa', bits: 2048 });
const certificate = await pki.issueCertificate(registry, { key, subject: { CN: 'Root' }, ca: true });
const crl = await pki.createCrl(registry, { key, issuer: certificate });
const request = await pki.createRequest(registry, { key, names: ['a.test'] });
const authority = () =>
  new CertificateAuthority(registry, { key, certificate, storage: memoryStorage(), serialNumbers: 'random' });
const responder = new OcspResponder(registry, { key, signer: certificate, issuers: [certificate], index: authority() });
const ocspRequest = await createOcspRequest(registry, {
  ids: [createCertId(registry, { certificate, issuer: certificate })],
});
const ocspResponse = await responder.respond(ocspRequest);
const timestampRequest = await createTimestampRequest(registry, { data: bytes() });
const message = await signMessage(registry, 'text', { signers: [{ key, certificate }] });
writeFileSync('sample', certificate.toPem());

/** By the name of the type. An object that is listed here has its methods driven too. */
export const SAMPLES = {
  Registry: () => registry,
  Catalogue: () => registry.catalogue,
  EngineHandle: () => registry.engine('js'),
  Digest: () => registry.digest('sha256'),
  DigestContext: () => registry.digest('sha256').create(),
  Mac: () => registry.hmac('sha256'),
  MacKey: () => registry.hmac('sha256').withKey(bytes()),
  MacContext: () => SAMPLES.MacKey().create(),
  Cipher: () => registry.cipher('aes-256-ecb'),
  CipherContext: () => SAMPLES.Cipher().createEncryptor(bytes()),
  Aead: () => registry.aead('aes-256-gcm'),
  AeadKey: () => SAMPLES.Aead().withKey(bytes()),
  Hkdf: () => registry.hkdf('sha256'),
  Pbkdf2: () => registry.pbkdf2('sha256'),
  Scrypt: () => registry.scrypt(),
  PrivateKey: () => key,
  PublicKey: () => key.publicKey,
  ByteBuffer: () => new ByteBuffer(),
  Config: () => parseConfig('[ca]\ndefault_ca = text\n[text]\ntext = text\n'),
  Certificate: () => certificate,
  CertificateRequest: () => request,
  Crl: () => crl,
  Name: () => certificate.subject,
  TrustStore: () => new pki.TrustStore([certificate]),
  CaIndex: () => new CaIndex(),
  CaDatabase: () => new CaDatabase({ storage: memoryStorage(), certificate }),
  CertificateAuthority: authority,
  OcspRequest: () => ocspRequest,
  OcspResponse: () => ocspResponse,
  OcspResponder: () => responder,
  TimestampRequest: () => timestampRequest,
  Message: () => message,
  TlsContext: () => createTlsContext(registry, { trust: SAMPLES.TrustStore() }),
  MemorySessionStore: () => new MemorySessionStore(),
};

/** Values whose methods are the caller's own, or another project's. */
const PLAIN = {
  Asn1Element: () => parseAsn1(certificate.der),
  SignatureParams: () => ({ scheme: 'rsa-pkcs1', digest: 'sha256' }),
  EncryptionParams: () => ({ scheme: 'rsa-oaep', digest: 'sha256' }),
  SchemeParams: () => PLAIN.SignatureParams(),
  KeySpec: () => ({ type: 'ed25519' }),
  PublicKeyData: () => key.publicKey.data,
  PrivateKeyInput: () => key.export(),
  PrivateKeyData: () => key.export(),
  DhParameters: () => namedDhGroup('ffdhe2048'),
  CurveInfo: () => describeCurve('p-256'),
  Source: () => memorySource(bytes()),
  Sink: nullSink,
  Channel: () => channelPair()[0],
  ClientOptions: () => ({ host: '127.0.0.1' }),
  CaStorage: memoryStorage,
  Duplex: () => new PassThrough(),
  Writable: () => new PassThrough(),
  ReadableStream: () => new ReadableStream(),
  WritableStream: () => new WritableStream(),
};

const TEXTS = {
  algorithms: 'RS256',
  address: 'http://127.0.0.1/',
  digest: 'sha256',
  cipher: 'aes-256-cbc',
  aead: 'aes-256-gcm',
  uri: 'box:a',
  host: '127.0.0.1',
  path: 'sample',
  folder: '.',
  id: 'js',
  oid: '1.2.3',
  input: certificate.toPem(),
};
const BY_KIND = {
  number: () => 1,
  bigint: () => 5n,
  boolean: () => false,
  function: () => () => {},
  date: () => new Date(),
  signal: () => new AbortController().signal,
};

export function sampleOf(forms, name, depth = 0) {
  const made = (form) => PLAIN[form.alias] ?? SAMPLES[form.name] ?? PLAIN[form.name];
  const known = forms.find(made);
  if (known) return made(known)();
  const form = forms.find(({ isClass }) => !isClass) ?? forms[0];
  if (form.value !== undefined) return form.value;
  if (form.kind === 'string') return TEXTS[name] ?? 'text';
  if (form.kind === 'bytes')
    return name === 'nonce' ? bytes().subarray(20) : name === 'iv' ? new Uint8Array() : bytes();
  if (form.kind === 'array' || form.kind === 'iterable')
    return form.item && depth < 3 ? [sampleOf(form.item(), name, depth + 1)] : [];
  if (form.kind !== 'object') return BY_KIND[form.kind]?.();
  const required = depth < 3 ? (form.members ?? []).filter(({ optional }) => !optional) : [];
  return Object.fromEntries(required.map((member) => [member.name, sampleOf(member.forms(), member.name, depth + 1)]));
}
