import { CipherbayError } from '@cipherbay/core';
import type * as Koffi from 'koffi';

/** PKCS#11 modules are written for ordinary threads, and koffi's default of 128 KiB is far less than those have. */
const WORKER_STACK_SIZE = 1 << 20;

let koffi: typeof Koffi | undefined;

/**
 * A native module cannot be bundled, so the import is made where no bundler follows it. In a CommonJS bundle
 * `import.meta.url` is missing or names the machine that built it, and the bundle's own name serves.
 */
function requireKoffi(): typeof Koffi {
  const base = typeof __filename === 'string' && __filename.endsWith('js') ? __filename : import.meta.url;
  return process.getBuiltinModule('node:module').createRequire(base)('koffi') as typeof Koffi;
}

export function loadKoffi(): typeof Koffi {
  if (koffi) return koffi;
  try {
    koffi = requireKoffi();
  } catch (cause) {
    const message =
      'the optional package koffi is missing or has no build for this platform; run "npm install koffi", ' +
      'and under a bundler keep koffi external and install it beside the bundle';
    throw new CipherbayError('ERR_ENGINE_INIT', message, { cause });
  }
  try {
    if (koffi.config().async_stack_size! < WORKER_STACK_SIZE) koffi.config({ async_stack_size: WORKER_STACK_SIZE });
  } catch {
    // Another user of koffi has loaded a library, which fixes the settings.
  }
  return koffi;
}
