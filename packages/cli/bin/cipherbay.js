#!/usr/bin/env -S node --openssl-config=/dev/null
// Without that flag, Node's own OpenSSL reads OPENSSL_CONF, and a file that it dislikes ends the process before we start.
// npm's launchers on Windows take the flag from the first line too. There it names no file, which Node passes over.
require('./chunks.js').loader()('./main.cjs');
