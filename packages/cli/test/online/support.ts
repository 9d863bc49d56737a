import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { openssl, scratchFolder } from '../../../../test/support/system.ts';
import { watch } from '../../../../test/support/watch.js';
import { BIN } from '../cli.ts';

/** A folder, and ways to run programs there while this process goes on serving. None of them knows of a proxy. */
export function workplace() {
  const cwd = scratchFolder();
  const root = join(cwd, 'ca/cacert.pem');
  const env = { PATH: process.env.PATH, HOME: cwd, LEGO_CA_CERTIFICATES: root, REQUESTS_CA_BUNDLE: root };
  function start(program, line) {
    const running = watch(program, line.split(' '), { cwd, env });
    onTestFinished(() => void running.child.kill('SIGKILL'));
    return running;
  }
  async function run(program, line, expected = 0) {
    const running = start(program, line);
    if ((await running.ended) !== expected) throw new Error(`${program} ${line}:\n${running.output}`);
    return running.output;
  }
  async function serve(flags) {
    const running = start(process.execPath, `${BIN} certtool serve -accept 127.0.0.1:0 ${flags}`);
    const [directory, port] = await running.until(/https:.*:(\d+)\/acme\/directory/);
    return Object.assign(running, { directory, port: Number(port) });
  }
  return {
    cwd,
    run,
    serve,
    certtool: (line, expected) => run(process.execPath, `${BIN} certtool ${line}`, expected),
    peer: (line) => String(openssl(line.split(' '), { cwd })),
    read: (name) => readFileSync(join(cwd, name)),
    script: (name, text) => (writeFileSync(join(cwd, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 }), join(cwd, name)),
  };
}

/** A DNS server in which every name is at 127.0.0.1, and whose TXT records are the lines `NAME VALUE` of a file. */
export async function startDns(zone) {
  const socket = createSocket('udp4');
  socket.on('message', (query, { port, address }) => {
    const labels = [];
    let at = 12;
    for (; query[at] > 0; at += query[at] + 1) labels.push(query.toString('latin1', at + 1, at + 1 + query[at]));
    const type = query.readUInt16BE(at + 1);
    const lines = existsSync(zone)
      ? readFileSync(zone, 'utf8')
          .split('\n')
          .map((line) => line.split(' '))
      : [];
    const texts = lines
      .filter(([name]) => name === labels.join('.'))
      .map(([, text]) => [text.length, ...Buffer.from(text)]);
    const answers = { 1: [[127, 0, 0, 1]], 16: texts }[type] ?? [];
    const records = answers.flatMap((data) => [0xc0, 12, 0, type, 0, 1, 0, 0, 0, 0, 0, data.length, ...data]);
    const header = [query[0], query[1], 0x85, 0x80, 0, 1, 0, answers.length, 0, 0, 0, 0];
    socket.send(Buffer.from([...header, ...query.subarray(12, at + 5), ...records]), port, address);
  });
  await once(socket.bind(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void socket.close());
  return `127.0.0.1:${socket.address().port}`;
}
