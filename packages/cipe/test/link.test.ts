import { createDecipheriv, createHmac, hkdfSync } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Link } from '../src/packets/link.ts';
import { ReplayWindow } from '../src/packets/replay-window.ts';
import { Session } from '../src/packets/session.ts';

const registry = createRegistry([nativeEngine(), jsEngine()]);
const SECRET = { key: new Uint8Array(16).fill(7), cipher: 'aes-256-gcm', protocol: 3 };

/** Two ends, 0 and 1, and the datagrams between them, which move only when the test says so. */
class Network {
  flying = [];
  /** Every datagram ever sent. */
  history = [];
  delivered = [[], []];
  ends = [];

  constructor(secrets = [SECRET, SECRET]) {
    secrets.forEach((secret, end) => this.restart(end, secret));
  }

  restart(end, secret = SECRET) {
    this.ends[end] = new Link(registry, secret, {
      send: (parts) =>
        [this.flying, this.history].forEach((list) => list.push({ to: 1 - end, bytes: Buffer.concat(parts) })),
      deliver: (packet) => this.delivered[end].push(Buffer.from(packet).toString()),
      heard() {},
    });
  }

  arrive({ to, bytes }) {
    this.ends[to].receive(bytes, 'source');
  }

  /** Lets `seconds` pass, with nothing lost. */
  run(seconds = 0) {
    for (let second = 0; second <= seconds; second++) {
      if (second > 0) for (const end of this.ends) end.tick();
      while (this.flying.length > 0) this.arrive(this.flying.shift());
    }
    return this;
  }

  send(end, text) {
    this.ends[end].send(Buffer.from(text));
    return this;
  }
}

describe('a link', () => {
  it('delivers both ways, also what was sent before it came up', () => {
    expect(new Network().send(0, 'early').run(1).send(1, 'late').run().delivered).toEqual([['late'], ['early']]);
  });

  it('has the documented format', () => {
    const network = new Network();
    network.ends[0].tick();
    const { history } = network.run().send(0, 'hello');
    const derive = (length, ...info) =>
      Buffer.from(hkdfSync('sha256', SECRET.key, 'cipherbay cipe 1 3 aes-256-gcm', Buffer.concat(info), length));
    const offer = history[1].bytes;
    expect(offer.subarray(33)).toEqual(
      createHmac('sha256', derive(32, Buffer.from('control')))
        .update(offer.subarray(0, 33))
        .digest(),
    );

    const traffic = derive(35, Buffer.from('traffic'), offer.subarray(17, 33), offer.subarray(1, 17));
    const data = history.at(-1).bytes;
    const decipher = createDecipheriv('aes-256-gcm', traffic.subarray(3), data.subarray(0, 12)).setAuthTag(
      data.subarray(-16),
    );
    expect([data[0], data.subarray(1, 4)]).toEqual([4, traffic.subarray(0, 3)]);
    expect(String(Buffer.concat([decipher.update(data.subarray(12, -16)), decipher.final()]))).toBe('hello');
  });

  it.each([{ key: new Uint8Array(16) }, { cipher: 'chacha20-poly1305' }, { protocol: 4 }])(
    'stays down when the ends differ in %o',
    (other) => {
      const network = new Network([SECRET, { ...SECRET, ...other }]).send(0, 'x').run(3);
      expect([network.ends[0].isUp, network.delivered]).toEqual([false, [[], []]]);
    },
  );

  it('ignores every datagram with a byte changed or cut short', () => {
    const network = new Network().run(1).send(0, 'secret');
    const { sessions } = network.ends[1].statistics;
    const held = network.flying.pop();
    for (const { to, bytes } of network.history.slice()) {
      for (let at = 0; at < bytes.length; at++) {
        network.arrive({ to, bytes: bytes.map((byte, i) => (i === at ? byte ^ 1 : byte)) });
        network.arrive({ to, bytes: bytes.subarray(0, at) });
      }
    }
    expect([network.flying, network.delivered, network.ends[1].statistics.sessions]).toEqual([[], [[], []], sessions]);
    network.arrive(held);
    expect(network.delivered[1]).toEqual(['secret']);
  });

  it('accepts no old traffic after a restart, and repeats no ciphertext', () => {
    const network = new Network().run(1).send(0, 'pay').run();
    const before = network.history.slice();
    for (const end of [0, 1]) network.restart(end);
    for (const datagram of [...before, ...before]) network.arrive(datagram);
    expect(network.run().delivered).toEqual([[], ['pay']]);
    const again = network.run(1).send(0, 'pay').history.at(-1);
    expect(before.map(({ bytes }) => bytes.subarray(12))).not.toContainEqual(again.bytes.subarray(12));
  });

  it('does not link with its own reflection', () => {
    const network = new Network().send(0, 'x');
    for (let round = 0; round < 5; round++) {
      network.ends[0].tick();
      for (const { bytes } of network.history.slice()) network.arrive({ to: 0, bytes });
    }
    expect([network.ends[0].statistics.sessions, network.delivered[0]]).toEqual([0, []]);
  });

  it('changes keys every two minutes, and loses nothing that was on its way', () => {
    const network = new Network().run(1).send(0, 'slow');
    const slow = network.flying.pop();
    network.run(121).arrive(slow);
    const fast = network.send(0, 'fast').history.at(-1);
    expect(network.run().delivered[1]).toEqual(['slow', 'fast']);
    expect(fast.bytes.subarray(1, 4)).not.toEqual(slow.bytes.subarray(1, 4));
  });

  it('forgets keys that the peer has not renewed', () => {
    const { ends } = new Network().run(1);
    for (let second = 0; second < 360; second++) ends[0].tick();
    expect(ends[0].isUp).toBe(false);
  });

  it('wipes the keys of every session when it closes', () => {
    const wipe = vi.spyOn(Session.prototype, 'wipe');
    onTestFinished(() => wipe.mockRestore());
    const [end] = new Network().run(121).ends;
    wipe.mockClear();
    end.close();
    expect([end.isUp, wipe.mock.calls.length]).toEqual([false, end.statistics.sessions]);
  });

  it('delivers nothing twice and always recovers, whatever the network and restarts do', () => {
    const step = fc.tuple(
      fc.constantFrom('send', 'send', 'tick', 'pass', 'pass', 'pass', 'drop', 'replay', 'reflect', 'restart'),
      fc.nat(999),
    );
    const property = fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
      const network = new Network();
      const { flying, history } = network;
      for (const [serial, [action, n]] of steps.entries()) {
        const old = history[n % history.length];
        if (action === 'send') network.send(n % 2, `${n % 2}:${serial}`);
        else if (action === 'tick') network.ends[n % 2].tick();
        else if (action === 'restart') network.restart(n % 2);
        else if (action === 'replay' && old) network.arrive(old);
        else if (action === 'reflect' && old) network.arrive({ ...old, to: 1 - old.to });
        else
          for (const datagram of flying.splice(n % flying.length, 1)) if (action === 'pass') network.arrive(datagram);
      }
      network.send(0, '0:probe').send(1, '1:probe').run(7).send(0, '0:last').send(1, '1:last').run();
      for (const [end, texts] of network.delivered.entries()) {
        expect(texts).toEqual([...new Set(texts)].filter((text) => text.startsWith(`${1 - end}:`)));
        expect(texts.at(-1)).toBe(`${1 - end}:last`);
      }
    });
    fc.assert(property, { numRuns: 400 });
  });
});

describe('the replay window', () => {
  it('admits each counter once, in any order within 8192 of the highest', () => {
    const counters = fc.array(
      fc.tuple(fc.nat(2), fc.nat(5)).map(([lap, offset]) => 8192 * lap + offset),
      { maxLength: 40, size: 'max' },
    );
    const property = fc.property(counters, (arrivals) => {
      const [window, seen] = [new ReplayWindow(), new Set()];
      for (const counter of arrivals) {
        const isNew = !seen.has(counter) && counter > Math.max(-1, ...seen) - 8192;
        expect(window.admit(counter) !== undefined).toBe(isNew);
        if (isNew) seen.add(counter);
      }
    });
    fc.assert(property);
  });
});
