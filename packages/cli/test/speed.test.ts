import { expect, it } from 'vitest';
import { cipherbay } from './cli.ts';

const speed = (line) => String(cipherbay(`speed -seconds 0.01 -elapsed -bytes 64 ${line}`.split(' ')));

it("speed -mr prints OpenSSL's records, also when it adds up several processes", () => {
  expect(speed('-mr -multi 2 sha256 ed25519')).toMatch(
    /^\+H:64\n\+F:6:sha256:[1-9][\d.]+\n\+F6:0:253:Ed25519(?::[\d.]+){2}\n$/,
  );
});

it('speed puts engines side by side, and lets none borrow from another', () => {
  expect(speed('-engine wasm -engine js md2 -evp aes-128-gcm')).toMatch(
    /wasm +js\nmd2 64 bytes +- +[\d.]+k\nAES-128-GCM 64 bytes +[\d.]+k +[\d.]+k\n$/,
  );
});
