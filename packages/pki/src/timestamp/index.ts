export type { TimestampSource } from '../cms/signed/fetch-stamp.ts';
export type { VerifiedTimestamp } from '../cms/signed/verify-stamp.ts';
export type { MessageImprint } from '../timestamp-messages/imprint.ts';
export {
  createTimestampRequest,
  TimestampRequest,
  type TimestampRequestOptions,
} from '../timestamp-messages/request.ts';
export { type TimestampFailure, TimestampResponse, type TimestampStatus } from '../timestamp-messages/response.ts';
export { type TimestampAccuracy, TimestampToken } from '../timestamp-messages/token.ts';
export { answerTimestampRequest, type TimestampAuthorityOptions } from './authority.ts';
export { fetchTimestamp, type FetchTimestampOptions, verifyTimestamp, type VerifyTimestampOptions } from './client.ts';
export { timestampText } from './text.ts';
