import { CipherbayError } from '@cipherbay/core';
import type { Slot } from '../binding/slots.ts';
import type { Settings } from '../options.ts';
import { type Pkcs11Uri, sameText } from '../uri.ts';
import { findModuleByName, modulesNamedBy } from './module-path.ts';
import type { Module } from './module.ts';
import type { SharedModules } from './shared-modules.ts';
import type { Token } from './token.ts';

/** One engine's way from a URI to modules and tokens. */
export class Devices {
  readonly settings: Settings;
  readonly #modules: SharedModules;

  constructor(modules: SharedModules, settings: Settings) {
    this.#modules = modules;
    this.settings = settings;
  }

  /** Whether the user chose the default module, which otherwise is a guess. */
  get configured(): boolean {
    return Boolean(this.settings.modulePath || this.settings.token || process.env.PKCS11_MODULE_PATH);
  }

  /** The tokens that a URI matches, and all that there are. */
  async tokens(uri: Pkcs11Uri): Promise<{ matching: Token[]; present: Token[] }> {
    const modules = this.#open(uri);
    const look = async (): Promise<{ matching: Token[]; present: Token[] }> => {
      const found = { matching: [] as Token[], present: [] as Token[] };
      for (const module of modules) {
        const slots = await module.run(module.slots());
        found.present.push(...slots.map((slot) => module.token(slot, slots)));
        found.matching.push(...this.#matching(module, slots, uri));
      }
      return found;
    };
    const found = await look();
    if (found.matching.length > 0) return found;
    for (const module of modules) await module.restartIfUnused();
    return look();
  }

  tokensSync(uri: Pkcs11Uri): Token[] {
    return this.#open(uri).flatMap((module) => this.#matching(module, module.runSync(module.slots()), uri));
  }

  release(): void {
    this.#modules.release(this);
  }

  #matching(module: Module, slots: readonly Slot[], uri: Pkcs11Uri): Token[] {
    const wanted = Object.entries(uri.token);
    const tokens = slots
      .filter(({ attributes }) => wanted.every(([name, value]) => sameText(value, attributes[name])))
      .map((slot) => module.token(slot, slots));
    const { maxSessions } = this.settings;
    if (maxSessions !== undefined) for (const token of tokens) token.limitSessions(maxSessions);
    return tokens;
  }

  #open(uri: Pkcs11Uri): Module[] {
    const paths = modulesNamedBy(uri) ?? [this.#defaultModule()];
    const modules = new Set<Module>();
    const failures: unknown[] = [];
    for (const path of paths) {
      try {
        modules.add(this.#modules.acquire(this, path, this.settings.initArgs));
      } catch (error) {
        // A folder of modules may hold other libraries too.
        failures.push(error);
      }
    }
    if (modules.size === 0) throw failures[0];
    return [...modules];
  }

  #defaultModule(): string {
    const path = this.settings.modulePath || process.env.PKCS11_MODULE_PATH || findModuleByName('p11-kit-proxy');
    if (path) return path;
    const remedy = 'add module-path to the URI, set PKCS11_MODULE_PATH, or install p11-kit';
    throw new CipherbayError('ERR_ENGINE_LOAD', `no PKCS#11 module is named; ${remedy}`);
  }
}
