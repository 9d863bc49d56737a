import * as engines from './engines.js';
import * as tls from './tls.js';

Object.assign(globalThis, { engines, tls });
