export { acmeCredentials, type AcmeCredentialsOptions } from './credentials.ts';
export type { ListeningAddress } from './listening.ts';
export { systemNetwork, type SystemNetworkOptions } from './network.ts';
export { type CaServer, serveCa, type ServeCaOptions } from './serve.ts';
export { alpnSolver, httpSolver, webrootSolver } from './solvers.ts';
