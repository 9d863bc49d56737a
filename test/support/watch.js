import { spawn } from 'node:child_process';
import { once } from 'node:events';

/** A running program. `until` waits for its output to match, and `ended` gives its status. */
export function watch(program, args, options) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const running = { child, output: '', ended: once(child, 'close').then(([status]) => status) };
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => child.emit('output', (running.output += chunk)));
  running.until = async (pattern) => {
    const failed = running.ended.then(() => 'ended');
    while (!pattern.test(running.output)) {
      if ((await Promise.race([once(child, 'output'), failed])) === 'ended' && !pattern.test(running.output))
        throw new Error(`no ${pattern} in: ${running.output}`);
    }
    return pattern.exec(running.output);
  };
  running.stop = () => (child.kill(), running.ended);
  return running;
}
