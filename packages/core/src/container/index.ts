// Importing this loads tsyringe and reflect-metadata, which add to `Reflect` and `globalThis`. No other subpath does.
import './reflect-polyfill.ts';
// Here too, since jest on newer Nodes runs each CommonJS import while it links, before any ES module.
import 'reflect-metadata/lite';

export { createContainer, provideEngine, type ProvideEngineOptions, REGISTRY_OPTIONS } from './container.ts';
export { algorithmProvider, keyProvider } from './providers.ts';
