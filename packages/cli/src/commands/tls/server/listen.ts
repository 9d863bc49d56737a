import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { lstatSync, rmSync } from 'node:fs';
import { createServer, type ListenOptions, type Server as Listener } from 'node:net';
import { ioError } from '@cipherbay/core/node/internal';
import { lastOf, usageError } from '../../../framework/command.ts';
import { addressText, parseAddress } from '../../../io/address.ts';
import { DEFAULT_PORT, familyOf } from '../network.ts';
import type { Server } from './flags.ts';
import { say } from './report.ts';

const WILDCARDS = { 4: '0.0.0.0', 6: '::' };

function placeOf({ flags, given }: Server): ListenOptions {
  const flag = lastOf(given, ['accept', 'port', 'unix']);
  if (flags.unlink && flag !== 'unix') throw usageError('-unlink needs -unix');
  if (flag === 'unix') return { path: flags.unix };
  const { host, port } =
    flag === 'accept' ? parseAddress('-accept', flags.accept!, 'port') : { port: flags.port, host: undefined };
  const family = familyOf(given);
  return { host: host ?? (family && WILDCARDS[family]), port: port ?? DEFAULT_PORT, ipv6Only: family === 6 };
}

export async function listen(server: Server): Promise<Listener> {
  const place = placeOf(server);
  const { path, host } = place;
  const family = familyOf(server.given);
  const listener = createServer({ allowHalfOpen: true, noDelay: true });
  try {
    if (server.flags.unlink && lstatSync(path!, { throwIfNoEntry: false })?.isSocket()) rmSync(path!);
    const resolved = family && host ? { host: (await lookup(host, { family })).address } : {};
    await once(listener.listen({ ...place, ...resolved }), 'listening');
  } catch (error) {
    throw ioError(`listen on ${path ?? addressText(place)}`, error);
  }
  const bound = listener.address()!;
  const chosen = place.port === 0 && typeof bound === 'object';
  say(server, `ACCEPT${chosen ? ` ${addressText({ host: bound.address, port: bound.port })}` : ''}\n`);
  return listener;
}
