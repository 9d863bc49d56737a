// The CPU time of one end of HTTPS for each response, with that end alone in its process.
import { fork, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { root, site } from '../identity.js';
import { hasOpenssl } from '../programs.js';

const STACKS = ['node:http', 'node:https', 'cipherbay', 'without koffi'];
const TURN = 500;

const TASKS = [
  { title: 'a 1 kB response', size: 1000, keepAlive: true, warmUp: 60_000, targets: [0.9, 0.6] },
  { title: 'a 1 MiB response', size: 2 ** 20, keepAlive: true, warmUp: 2000, targets: [1, 0.5] },
  { title: 'a full handshake and one response', size: 1000, keepAlive: false, warmUp: 6000, targets: [1.5, 1.1] },
];

async function start(role, stack, settings, defer) {
  const child = fork(new URL('../https/end.js', import.meta.url), [role, stack], { execArgv: [] });
  const ended = once(child, 'exit');
  defer(() => (child.connected && child.disconnect(), ended));
  async function ask(message) {
    child.send(message);
    const [answer] = await Promise.race([once(child, 'message'), ended]);
    if (!child.connected) throw new Error(`the ${role} of ${stack} has ended`);
    return answer;
  }
  return { ...(await ask({ ...settings, ...site, ca: root.toPem() })), ask };
}

/**
 * Returns what loads a server on loopback for a while. The program is stopped between turns and not ended, so that
 * no turn pays for opening the connections that are kept alive. s_time resumes no session, which wrk would.
 */
function loader(stack, { keepAlive }, port, defer) {
  const [address, isPlain] = [`127.0.0.1:${port}`, stack === 'node:http'];
  const connections = keepAlive ? ['-c32'] : ['-c1', '-H', 'Connection: close'];
  const [program, ...args] =
    keepAlive || isPlain
      ? ['wrk', '-t1', '-d300s', ...connections, `${isPlain ? 'http' : 'https'}://${address}/`]
      : ['openssl', 's_time', '-new', '-time', '300', '-www', '/', '-connect', address];
  // A system's config may put another group first, and each handshake would then begin with a retry.
  const child = spawn(program, args, { stdio: 'ignore', env: { ...process.env, OPENSSL_CONF: '/dev/null' } });
  const ended = once(child, 'exit');
  defer(() => (child.kill('SIGKILL'), ended));
  return async (milliseconds) => {
    child.kill('SIGCONT');
    await sleep(milliseconds);
    child.kill('SIGSTOP');
  };
}

/** Warms an end up, and returns what measures one turn of it. */
async function contender(stack, { warmUp, keepAlive }, end, work) {
  async function turn() {
    const before = await end.ask({});
    // On a busy machine, a turn may pass with nothing done.
    for (let tries = 0; tries < 10; tries++) {
      await work(TURN);
      const { microseconds, responses } = await end.ask({});
      if (responses > before.responses) return (microseconds - before.microseconds) / (responses - before.responses);
    }
    throw new Error(`${stack} gave no response`);
  }
  // The compiler must have seen the JavaScript at work, and Node's handshake has little.
  const wanted = stack.startsWith('node:') && !keepAlive ? warmUp / 4 : warmUp;
  for (let done = 0; done < 20 && (await end.ask({})).responses < wanted; done++) await work(TURN);
  return turn;
}

async function server(stack, task, defer) {
  const end = await start('server', stack, task, defer);
  return contender(stack, task, end, loader(stack, task, end.port, defer));
}

async function client(stack, task, defer) {
  const { port } = await start('server', stack === 'node:http' ? stack : 'node:https', task, defer);
  const end = await start('client', stack, { ...task, port }, defer);
  return contender(stack, task, end, (milliseconds) => end.ask({ milliseconds }));
}

const row = (role, make) => (task) => ({
  name: `HTTPS ${role}, ${task.title}`,
  reports: 'µs',
  rounds: role === 'server' ? 5 : 3,
  targets: STACKS.slice(2).map((over, i) => ({
    of: 'node:https',
    over,
    atLeast: role === 'server' ? task.targets[i] : undefined,
  })),
  async contenders({ defer }) {
    // They warm up together, and are then measured one at a time.
    return Object.fromEntries(await Promise.all(STACKS.map(async (stack) => [stack, await make(stack, task, defer)])));
  },
});

const canLoad = hasOpenssl && !spawnSync('wrk', ['--version']).error;
if (!canLoad) console.error('skipped the HTTPS server: it needs wrk and openssl');

export default [...(canLoad ? TASKS.map(row('server', server)) : []), ...TASKS.map(row('client', client))];
