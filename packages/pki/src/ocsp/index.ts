export type { HttpOptions, HttpRequest, HttpTransport } from '../http/download.ts';
export { type CertId, createCertId, type OcspSubject } from '../ocsp-messages/cert-id.ts';
export { checkOcsp, type CheckOcspOptions, type OcspHttpOptions, ocspUrls, sendOcspRequest } from './client.ts';
export {
  createOcspResponse,
  type OcspAnswerInput,
  ocspErrorResponse,
  type OcspResponseOptions,
} from './create-response.ts';
export { ocspFetcher, type OcspFetcherOptions, stapleFetcher, type StapleFetcherOptions } from './fetchers.ts';
export { ocspRequestJson, ocspResponseJson } from './json.ts';
export {
  createOcspRequest,
  type OcspQuery,
  OcspRequest,
  type OcspRequestOptions,
  readOcspRequest,
} from '../ocsp-messages/request.ts';
export { type OcspIndex, OcspResponder, type OcspResponderOptions } from './responder.ts';
export {
  type BasicOcspResponse,
  type OcspAnswer,
  OcspResponse,
  type OcspResponseStatus,
  readOcspResponse,
} from '../ocsp-messages/response.ts';
export type { OcspSignature, OcspSigningOptions } from '../ocsp-messages/signature.ts';
export { type OcspSigner, type OcspSignerOptions, verifyOcspRequest, verifyOcspSigner } from './signer.ts';
export { ocspRequestText, ocspResponseText } from './text.ts';
export { type VerifyOcspOptions, verifyOcspResponse } from './verify.ts';
