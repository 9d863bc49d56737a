// Two hosts for the tunnel's tests and benchmark: network namespaces, joined by a veth pair.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { watch } from '../watch.js';

/** What this machine lacks for a real tunnel, if anything. */
export function tunnelObstacle() {
  if (process.platform !== 'linux') return 'Linux';
  if (!existsSync('/dev/net/tun')) return '/dev/net/tun';
  return spawnSync('unshare', ['--net', '--mount', 'true']).status === 0
    ? undefined
    : 'root, to make network namespaces';
}

let made = 0;

/** `close` ends whatever still runs in the namespaces, all of which was started through these hosts. */
export function twoHosts() {
  const ip = (line) => execFileSync('ip', line.split(' '), { encoding: 'utf8' });
  const names = ['a', 'b'].map((end) => `cipherbay-${process.pid}-${made++}${end}`);
  for (const name of names) ip(`netns add ${name}`);
  ip(`link add wire0 netns ${names[0]} type veth peer name wire0 netns ${names[1]}`);
  const hosts = names.map((name, i) => {
    const address = `10.200.0.${i + 1}`;
    for (const line of [`addr add ${address}/24 dev wire0`, 'link set wire0 up', 'link set lo up'])
      ip(`-n ${name} ${line}`);
    const start = (...args) => watch('ip', ['netns', 'exec', name, ...args]);
    return {
      address,
      ip: (line) => ip(`-n ${name} ${line}`),
      start,
      node: (...args) => start(process.execPath, ...args),
    };
  });
  function close() {
    for (const name of names) {
      for (const pid of ip(`netns pids ${name}`).split('\n').filter(Boolean)) spawnSync('kill', ['-KILL', pid]);
      ip(`netns delete ${name}`);
    }
  }
  return { hosts, close };
}
