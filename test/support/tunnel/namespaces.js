// Two hosts for the tunnel's tests and benchmark: network namespaces, joined by a veth pair.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';

/** What this machine lacks for a real tunnel, if anything. */
export function tunnelObstacle() {
  if (process.platform !== 'linux') return 'Linux';
  if (!existsSync('/dev/net/tun')) return '/dev/net/tun';
  return spawnSync('unshare', ['--net', '--mount', 'true']).status === 0 ? undefined : 'root, to make network namespaces';
}

/** A running program. `until` waits for its output to match, and `ended` gives its status. */
export function watch(program, args, options) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const running = { child, output: '', ended: once(child, 'close').then(([status]) => status) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => child.emit('output', (running.output += chunk)));
  running.until = async (pattern) => {
    const failed = running.ended.then(() => 'ended');
    while (!pattern.test(running.output)) {
      if ((await Promise.race([once(child, 'output'), failed])) === 'ended' && !pattern.test(running.output)) throw new Error(`no ${pattern} in: ${running.output}`);
    }
    return pattern.exec(running.output);
  };
  running.stop = () => (child.kill(), running.ended);
  return running;
}

let made = 0;

/** `close` ends whatever still runs in the namespaces, all of which was started through these hosts. */
export function twoHosts() {
  const ip = (line) => execFileSync('ip', line.split(' '), { encoding: 'utf8' });
  const names = ['a', 'b'].map((end) => `cipherbay-${process.pid}-${made++}${end}`);
  for (const name of names) ip(`netns add ${name}`);
  ip(`link add carrier netns ${names[0]} type veth peer name carrier netns ${names[1]}`);
  const hosts = names.map((name, i) => {
    const address = `10.200.0.${i + 1}`;
    for (const line of [`addr add ${address}/24 dev carrier`, 'link set carrier up', 'link set lo up']) ip(`-n ${name} ${line}`);
    const start = (...args) => watch('ip', ['netns', 'exec', name, ...args]);
    return { address, ip: (line) => ip(`-n ${name} ${line}`), start, node: (...args) => start(process.execPath, ...args) };
  });
  function close() {
    for (const name of names) {
      for (const pid of ip(`netns pids ${name}`).split('\n').filter(Boolean)) spawnSync('kill', ['-KILL', pid]);
      ip(`netns delete ${name}`);
    }
  }
  return { hosts, close };
}
