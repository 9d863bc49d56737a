import { checkArgument } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';
import { ByteBuffer } from './byte-buffer.ts';
import type { Channel, Source } from './chain.ts';

/** One direction: what is written to the sink comes out of the source. */
function pipe(capacity: number): Channel {
  const queued = new ByteBuffer();
  let closed = false;
  let failure: { reason: unknown } | undefined;
  let waiting: (() => void)[] = [];

  const changed = (): Promise<void> => new Promise((resolve) => waiting.push(resolve));
  function notify(): void {
    for (const wake of waiting) wake();
    waiting = [];
  }
  function fail(reason: unknown): void {
    failure ??= { reason };
    queued.discard();
    notify();
  }

  async function* read(): Source {
    try {
      for (;;) {
        if (failure) throw failure.reason;
        if (queued.length > 0) {
          const chunk = queued.take();
          notify();
          yield chunk;
        } else if (closed) return;
        else await changed();
      }
    } finally {
      if (!closed) fail(new CipherbayError('ERR_IO', 'the other end of the pair has stopped reading'));
    }
  }

  async function write(chunk: Uint8Array): Promise<void> {
    if (closed) throw new CipherbayError('ERR_INVALID_STATE', 'this end of the pair is closed');
    if (!failure) queued.append(chunk);
    notify();
    while (queued.length > capacity) await changed();
    if (failure) throw failure.reason;
  }

  async function close(): Promise<void> {
    closed = true;
    notify();
  }

  return { source: read(), sink: { write, close, abort: async (reason) => fail(reason) } };
}

/** Two channels joined in memory. A write waits while more than `capacity` bytes are unread. */
export function channelPair(capacity = 65_536): [Channel, Channel] {
  checkArgument(capacity, 'capacity', 'number');
  const [there, back] = [pipe(capacity), pipe(capacity)];
  return [
    { source: back.source, sink: there.sink },
    { source: there.source, sink: back.sink },
  ];
}
