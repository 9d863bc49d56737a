// Runs once the package is installed. BusyBox's env, as on Alpine, has no -S and could not start the program at all.
// There the shell passes Node its flag instead, which would not do as the first line on Windows.
const { spawnSync } = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const path = require('node:path');

const [env = '/usr/bin/env'] = process.argv.slice(2);
if (process.platform !== 'win32' && spawnSync(env, ['-S', '/bin/sh -c :']).status > 0) {
  const program = path.join(__dirname, 'cipherbay.js');
  // The shell reads the second line as two commands, and Node reads it as a string and a comment.
  const start = `#!/bin/sh\n':' //; exec node --openssl-config=/dev/null "$0" "$@"`;
  writeFileSync(
    program,
    readFileSync(program, 'utf8').replace(/^#!\/usr.*/, () => start),
  );
}
