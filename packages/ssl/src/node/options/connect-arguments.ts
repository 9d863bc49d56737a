const isOptions = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Reads `(options)`, `(path, options)` and `(port, host, options)`, each of which may end in a listener. */
export function connectArguments<Options>(args: readonly unknown[]): [Options, (() => void) | undefined] {
  const [first, second] = args;
  const isPath = typeof first === 'string' && !(Number(first) >= 0);
  const host = typeof second === 'string' ? { host: second } : {};
  const address = isOptions(first) ? first : isPath ? { path: first } : { port: first, ...host };
  const listener = args.findLast((arg) => arg !== undefined);
  return [
    { ...address, ...args.slice(1, 3).find(isOptions) } as Options,
    typeof listener === 'function' ? (listener as () => void) : undefined,
  ];
}
