// isolated-server.js SOCKET PORT PROGRAM ARGS...: runs in a network namespace of its own, for a server that would
// listen on every interface. The Unix socket leads to the server's port.
import { execFileSync, spawn } from 'node:child_process';
import net from 'node:net';

const [path, port, program, ...args] = process.argv.slice(2);
execFileSync('ip', ['link', 'set', 'lo', 'up']);

function relay(outer) {
  const inner = net.connect({ host: '127.0.0.1', port: Number(port), allowHalfOpen: true, noDelay: true });
  outer.on('error', () => inner.destroy()).pipe(inner);
  inner.on('error', () => outer.destroy()).pipe(outer);
}

net.createServer({ allowHalfOpen: true }, relay).listen(path, () => {
  spawn(program, args, { stdio: 'inherit' }).on('exit', () => process.exit(1));
});
