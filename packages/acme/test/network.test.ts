import { expect, it } from 'vitest';
import { exactName } from '../src/node/network.ts';

const HOSTS = '192.0.2.1\tx Pinned.example.test # app.example.test\n';

it.each([
  ['app.example.test', 'app.example.test.'],
  ['pinned.example.test', 'pinned.example.test'],
  ['localhost', 'localhost'],
])('asks the system for %s as %s, so that no search domain makes it another name', (host, asked) => {
  expect(exactName(host, HOSTS)).toBe(asked);
});
