// How a client picks its answer to a CertificateRequest.

import { chooseAmong } from '../../authentication/credential-ranking.ts';
import {
  authenticationOf,
  chooseSigner,
  credentialsFor,
  type Signer,
  whyNoSigner,
} from '../../authentication/signer.ts';
import { withSignal } from '../with-signal.ts';
import type { Agreement, CredentialRequest } from '../../connection/info.ts';
import { type CertificateRequest13, certificateTypes } from '../../messages/certificate-request.ts';
import { checkPlacement, required } from '../../messages/extensions.ts';
import { type Handshake, inCommon } from '../handshake.ts';
import type { Flow13 } from '../tls13.ts';

export type ClientAnswer = Pick<Agreement, 'certificateRequest' | 'credential' | 'signatureScheme'>;

/** With no key that suits, the client goes on without one, and says why if the server then refuses it. */
export async function chooseClientSigner(
  handshake: Handshake,
  wishes: Omit<CredentialRequest, 'signal'>,
  certificateSchemes = wishes.signatureSchemes,
): Promise<{ signer: Signer | undefined; answer: ClientAnswer }> {
  const { channel, algorithms } = handshake;
  const request = withSignal(wishes, handshake.signal);
  const types = wishes.certificateTypes;
  channel.note({ certificateRequest: request });
  const credentials = await credentialsFor(handshake, request);
  const suitable = credentials.filter(({ key }) => {
    const authentication = authenticationOf[key.type];
    return !types || (authentication && types.includes(certificateTypes[authentication]));
  });
  const schemes = inCommon(algorithms.clientSignatureSchemes, request.signatureSchemes);
  const signer = chooseAmong(suitable, { authorities: wishes.authorities, certificateSchemes }, (equals) =>
    chooseSigner(equals, schemes, channel.version!),
  );
  if (!signer) {
    const hint = `it wants a client certificate, and ${whyNoSigner(credentials, channel.version!)}`;
    channel.hints.certificate_required = channel.hints.handshake_failure = hint;
  }
  return {
    signer,
    answer: { certificateRequest: request, credential: signer?.credential, signatureScheme: signer?.scheme },
  };
}

/** Sends the Certificate and CertificateVerify. */
export async function answerRequest13(
  flow: Flow13,
  { context, extensions }: CertificateRequest13,
  serverName: string | undefined,
): Promise<ClientAnswer> {
  checkPlacement(extensions, 'CertificateRequest');
  const signatureSchemes = required(extensions.signature_algorithms, 'signature_algorithms');
  const authorities = extensions.certificate_authorities ?? [];
  const { signer, answer } = await chooseClientSigner(
    flow.handshake,
    { serverName, signatureSchemes, authorities },
    extensions.signature_algorithms_cert,
  );
  await flow.sendIdentity(signer, context);
  return answer;
}
