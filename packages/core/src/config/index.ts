export { Config, type Environment, type Section } from './config.ts';
export { type ConfigFile, parseConfig, type ParseConfigOptions } from './parse.ts';
