// Importing this loads tsyringe and reflect-metadata, which add to `Reflect` and `globalThis`. No other subpath does.
import './reflect-polyfill.ts';

export { createContainer, provideEngine, type ProvideEngineOptions, REGISTRY_OPTIONS } from './container.ts';
export { algorithmProvider, keyProvider } from './providers.ts';
