export { ExtensionBuilder, type ExtensionContext } from './extension-builder.ts';
export { configuredOids } from './oids.ts';
