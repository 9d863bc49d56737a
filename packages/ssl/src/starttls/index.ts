export { requestStartTls, type StartTlsOptions, type StartTlsProtocol, startTlsProtocols } from './request.ts';
