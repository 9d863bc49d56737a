import type { Certificate } from '@cipherbay/pki';
import type { Flags, Invocation } from '../../../framework/command.ts';
import { outFlag } from '../../../framework/common-flags.ts';
import { loadCertificates } from '../../../io/certificates.ts';
import { proxyFlags } from '../../../io/http.ts';
import { passinFlag } from '../../../io/password.ts';
import { trustFlags, verificationFlags } from '../../../io/verification.ts';

export const ocspFlags = {
  ...outFlag,
  req_text: { help: 'Print the request as text' },
  resp_text: { help: 'Print the response as text' },
  text: { help: 'Print both as text' },
  json: { help: 'Print the request, the response and the verdict as JSON' },
  reqin: { value: 'file', help: 'Read the request from this file' },
  reqout: { value: 'file', help: 'Write the request to this file, in DER' },
  respin: { value: 'file', help: 'Read the response from this file' },
  respout: { value: 'file', help: 'Write the response to this file, in DER' },
  ignore_err: { help: 'Print an error response as text too; a server goes on after errors without this' },

  issuer: { value: 'file', repeat: true, help: 'The issuer of the certificates that follow' },
  cert: { value: 'file', repeat: true, help: 'Ask about this certificate' },
  serial: { value: 'number', repeat: true, help: 'Ask about this serial number, in decimal or with 0x' },
  digest: { any: 'digest', help: 'Name the certificates that follow with this digest; -sha1 by default' },
  nonce: { help: 'Add a nonce, even to the request of -reqin' },
  no_nonce: { help: 'Add no nonce' },
  signer: { value: 'file', help: 'Sign the request under this certificate' },
  signkey: { value: 'file', help: 'The key that signs the request; by default it is in the -signer file' },
  sign_other: { value: 'file', help: 'More certificates to put in a signed request' },
  no_certs: { help: 'Put no certificates in a signed request' },

  url: { value: 'url', help: 'The responder to ask; with -index, the address to listen on' },
  host: { value: 'host:port', help: 'The responder to ask, over HTTP' },
  path: { value: 'path', help: 'The path to ask at; / by default' },
  get: { help: 'Send the request by GET, not POST' },
  header: { value: 'name=value', repeat: true, help: 'Send this HTTP header' },
  ...proxyFlags,
  timeout: { value: 'seconds', integer: true, help: 'Time for a response (30), or for a request to arrive (10)' },

  noverify: { help: 'Check neither the signature nor the nonce of the response' },
  VAfile: { value: 'file', help: 'Responders to trust about any certificate' },
  verify_other: { value: 'file', help: 'More certificates among which to find the signer and its path' },
  trust_other: { help: 'Trust the certificates of -verify_other as responders' },
  no_intern: { help: "Do not look for the signer among the response's certificates" },
  no_chain: { help: "Build the signer's path from trusted certificates alone" },
  no_explicit: { help: "Do not let a root's OCSPSigning trust setting authorise a responder" },
  no_signature_verify: { help: "Do not check the response's signature, for tests" },
  no_cert_verify: { help: "Do not check the signer's certificate, for tests" },
  no_cert_checks: { help: 'Do not check that the signer is authorised, for tests' },
  validity_period: { value: 'seconds', integer: true, help: 'By how much the clocks may differ; 300 by default' },
  status_age: { value: 'seconds', integer: true, help: 'The greatest age of a status' },
  ...trustFlags,
  ...verificationFlags,

  index: { value: 'file', help: "Be the responder for this CA's index" },
  CA: { value: 'file', help: 'The certificate of the CA that keeps the index' },
  rsigner: { value: 'file', help: 'Sign responses under this certificate' },
  rkey: { value: 'file', help: 'The key that signs responses; by default it is in the -rsigner file' },
  ...passinFlag,
  rother: { value: 'file', help: 'More certificates to put in responses' },
  rmd: { value: 'digest', help: 'Sign responses with this digest' },
  rsigopt: { value: 'name:value', repeat: true, help: 'An option of the signature, such as rsa_padding_mode:pss' },
  rcid: { value: 'digest', help: "Name certificates in responses with this digest; by default the request's" },
  resp_no_certs: { help: 'Put no certificates in responses' },
  resp_key_id: { help: 'Name the signer by the hash of its key' },
  nmin: { value: 'minutes', integer: true, help: 'Minutes until the next update' },
  ndays: { value: 'days', integer: true, help: 'Days until the next update' },
  badsig: { help: 'Corrupt the signature of responses, for tests' },
  port: { value: '[host:]port', help: 'Serve HTTP on this port; 0 takes a free one' },
  nrequest: { value: 'count', integer: { min: 1 }, help: 'Exit after this many requests' },
  multi: { value: 'count', integer: { min: 1 }, help: 'Serve many clients at once, which one process always does' },
} as const satisfies Flags;

export type OcspCall = Invocation<typeof ocspFlags>;

/** The certificates of a flag that may not have been given. */
export async function certificatesIn(call: OcspCall, path: string | undefined): Promise<Certificate[]> {
  return path === undefined ? [] : loadCertificates(call, path);
}
