import { checkArgument } from '../arguments.ts';
import { checkRegistry } from '../check-registry.ts';
import { Config, type Section } from '../config/config.ts';
import { CipherbayError } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import { loadEngine } from './load-engine.ts';

/** The words of OpenSSL's `default_algorithms` that are not already a scope of ours. */
const PUBLIC_KEY = ['rsa', 'dsa', 'dh', 'ec', 'ml-kem', 'ml-dsa', 'slh-dsa', 'other-keys'];
const SCOPES = new Map([
  ['RAND', ['random']],
  ['ECDSA', ['ec']],
  ['ECDH', ['ec']],
  ['PKEY', PUBLIC_KEY],
  ['PKEY_CRYPTO', PUBLIC_KEY],
]);

export async function configureEngine(registry: Registry, label: string, settings: Section): Promise<void> {
  const id = settings.get('engine_id') ?? label.replace(/^[^.]*\./, '');
  const path = settings.get('dynamic_path');
  const known = (name: string): boolean => registry.engines.some((engine) => engine.id === name);
  // A file written for OpenSSL names the shared library of an engine, such as pkcs11, that is built in here.
  const loaded = path === undefined || known(id) ? undefined : await loadEngine(path);
  const engine = loaded && !known(loaded.id) ? registry.add(loaded) : registry.engine(loaded?.id ?? id);
  await engine.load();

  for (const [written, value] of settings) {
    // A prefix up to a dot lets one command appear twice.
    const name = written.replace(/^[^.]*\./, '');
    if (name === 'init') {
      if (value !== '0' && value !== '1') throw new CipherbayError('ERR_CONFIG', `init of engine ${id} must be 0 or 1`);
      if (value === '1') engine.init();
    } else if (name === 'default_algorithms') {
      const words = value.split(',').map((word) => word.trim());
      for (const scope of words.flatMap((word) => SCOPES.get(word.toUpperCase()) ?? word))
        registry.setDefault(engine.id, { scope });
    } else if (!['engine_id', 'dynamic_path', 'soft_load'].includes(name)) {
      engine.control(name, value === 'EMPTY' ? undefined : value);
    }
  }
  if (!settings.has('init')) engine.init();
}

/** The list under `openssl_conf` that a name such as `engines` leads to: labels, and the names of their sections. */
export function moduleSettings(config: Config, module: string): Section {
  const start = config.get('default', 'cipherbay_conf') ?? config.get('default', 'openssl_conf');
  const list = start === undefined ? undefined : config.get(start, module);
  // A setting of that name at the top of the file is some variable, and no module.
  return list === undefined || !config.sections.get(start!)?.has(module) ? new Map() : config.section(list);
}

/**
 * Loads, controls and prefers engines as a config file's engine section says; see config(5).
 * `dynamic_path` is a package name or the path of a module, whose code runs: use only trusted files.
 */
export async function configureEngines(registry: Registry, config: Config): Promise<void> {
  checkRegistry('configureEngines', registry);
  checkArgument(config, 'config', Config);
  const start = config.get('default', 'cipherbay_conf') ?? config.get('default', 'openssl_conf');
  // A misspelt name would otherwise leave every engine out.
  if (start !== undefined) config.section(start);
  for (const [label, section] of moduleSettings(config, 'engines'))
    await configureEngine(registry, label, config.section(section));
}
