// Code that leaks on purpose. A run that does not flag it was too short or too noisy to say anything.

const expected = new Uint8Array(32);

export const controls = [
  {
    name: 'control: a comparison that stops early',
    secretLength: expected.length,
    run(secret) {
      let at = 0;
      while (at < expected.length && secret[at] === expected[at]) at++;
      return at === expected.length;
    },
  },
];
