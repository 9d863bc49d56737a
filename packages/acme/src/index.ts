export { AcmeClient, type AcmeClientOptions, type AcmeOrderOptions, type AcmeRevokeOptions } from './client/client.ts';
export type { RenewingCredentials } from './client/renewal.ts';
export type { AcmeChallenge, AcmeSolver } from './client/solver.ts';
export { AcmeError, type AcmeProblem } from './protocol/problem.ts';
export type { RenewalWindow } from './protocol/renewal.ts';
export type { AcmeServerOptions } from './server/context.ts';
export { acmeServer, type RequestHandler } from './server/server.ts';
export { caService, type CaServiceOptions } from './service/service.ts';
export type { AcmeNetwork } from './validation/network.ts';
