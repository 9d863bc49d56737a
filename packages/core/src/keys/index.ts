export type * from './data.ts';
export type * from './handles.ts';
export type * from './schemes.ts';
export { describeKey, hasForm, listKeyTypes } from './description.ts';
export { externalKey, type ExternalSigner } from './external-key.ts';
export { type DsaParametersSpec, generateDsaParameters, type SeededParameters } from './finite-field/dsa-parameters.ts';
export { dhGroupName, dhGroupNames, namedDhGroup } from './finite-field/groups.ts';
export {
  checkParameters,
  type DhParametersSpec,
  generateDhParameters,
  isProbablePrime,
} from './finite-field/parameters.ts';
export { generateKey, type GenerateKeyOptions } from './generate-key.ts';
export { generatePrime, type PrimeSpec } from './generate-prime.ts';
export type { GenerationOptions } from './generation.ts';
export { importPublicKey } from './public-key.ts';
export { importPrivateKey } from './software-key.ts';
export { loadPublicKey } from './sources/handles.ts';
export type { PrivateKeySource, PublicKeySource } from './sources/types.ts';
export { deleteObjects, importObjects, listObjects, type ObjectsToImport } from './stored-objects.ts';
