import { createRegistry } from '@cipherbay/core';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';

const [specifier, factory, text] = process.argv.slice(2);
const registry = createRegistry([(await import(specifier))[factory]()]);
console.log(toHex(registry.digest('sha256').hash(encodeUtf8(text))));
