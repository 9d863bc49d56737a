import { CipherbayError, type ControlCommand, type Engine } from '@cipherbay/core';
import { checkOptionNames, lazyEngine, type OptionNames } from '@cipherbay/core/engine/base';
import { loadKoffi } from '../koffi.ts';
import { Devices } from './device/devices.ts';
import type { SharedModules } from './device/shared-modules.ts';
import type { Pkcs11Options, Settings } from './options.ts';
import { type SymmetricTables, symmetricTables } from './symmetric/tables.ts';
import { parseUri } from './uri.ts';

const OPTION_NAMES: OptionNames<Pkcs11Options> = {
  modulePath: 'string',
  initArgs: 'string',
  pin: ['string', 'bytes', 'function'],
  token: 'string',
  maxSessions: 'number',
  confirmLastTry: 'function',
};

function checkedSessionCount(count: number): number {
  if (Number.isSafeInteger(count) && count >= 1) return count;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the number of sessions must be a whole number of at least 1');
}

/** Commands of OpenSSL's engine that ask for nothing that we would do otherwise. */
const NEEDLESS = {
  VERBOSE: 'Has no effect: errors always name their cause',
  QUIET: 'Has no effect: the engine prints nothing',
  FORCE_LOGIN: 'Has no effect: the engine logs in when it finds nothing without',
};

/** The names are those of OpenSSL's pkcs11 engine where it has the setting, so that its config files carry over. */
function controlCommands(change: (settings: Settings) => void): ControlCommand[] {
  const text = (name: string, help: string, read: (value: string) => Settings): ControlCommand => ({
    name,
    help,
    input: 'string',
    run: (value) => change(read(value)),
  });
  return [
    text('MODULE_PATH', 'The PKCS#11 module for URIs that name none', (modulePath) => ({ modulePath })),
    text('INIT_ARGS', "Text for the module's C_Initialize", (initArgs) => ({ initArgs })),
    text('PIN', 'The PIN, where none is given otherwise', (pin) => ({ pin })),
    text('TOKEN', 'The URI of the token for digests, AES and random bytes', (token) => {
      parseUri(token);
      return { token };
    }),
    {
      name: 'MAX_SESSIONS',
      help: 'How many operations may run on a token at once',
      input: 'number',
      run: (count) => change({ maxSessions: checkedSessionCount(count) }),
    },
    ...Object.entries(NEEDLESS).map(([name, help]) => ({ name, help, input: 'none' as const, run() {} })),
  ];
}

export function createEngine(modules: SharedModules, options: Pkcs11Options): Engine {
  checkOptionNames('pkcs11', options, OPTION_NAMES);
  if (options.maxSessions !== undefined) checkedSessionCount(options.maxSessions);
  const devices = new Devices(modules, { ...options });
  // The store needs ASN.1 and the key formats.
  const store = lazyEngine({ scheme: 'pkcs11' }, async () => ({
    keyStore: (await import('./store/key-store.ts')).keyStore(devices),
  }));
  let tables: SymmetricTables | undefined;
  const symmetric = (): SymmetricTables => (tables ??= symmetricTables(devices)) ?? {};
  return {
    id: 'pkcs11',
    name: 'PKCS#11 tokens: HSMs and smart cards',
    onRequestOnly: true,
    init: () => void loadKoffi(),
    finish() {
      tables = undefined;
      devices.release();
    },
    commands: controlCommands((settings) => {
      Object.assign(devices.settings, settings);
      tables = undefined;
    }),
    keyStore: store.keyStore,
    get digests() {
      return symmetric().digests;
    },
    get blockCiphers() {
      return symmetric().blockCiphers;
    },
    get ciphers() {
      return symmetric().ciphers;
    },
    get aeads() {
      return symmetric().aeads;
    },
    get random() {
      return symmetric().random;
    },
  };
}
