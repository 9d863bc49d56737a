/**
 * Makes a constructor of the kind that Node's own are: it works without `new`, and on an object that inherits from it.
 * `construct` must call the parent.
 */
export function defineConstructor<Instance extends object>(
  name: string,
  parent: { readonly prototype: object },
  members: object,
  construct: (self: Instance, ...args: unknown[]) => void,
): new (...args: unknown[]) => Instance {
  function Constructor(this: Instance | undefined, ...args: unknown[]): Instance | undefined {
    if (!Object.prototype.isPrototypeOf.call(Constructor.prototype, this!))
      return Reflect.construct(Constructor, args) as Instance;
    construct(this!, ...args);
    return undefined;
  }
  Object.setPrototypeOf(Object.assign(Constructor.prototype as object, members), parent.prototype);
  Object.setPrototypeOf(Object.defineProperty(Constructor, 'name', { value: name }), parent);
  return Constructor as unknown as new (...args: unknown[]) => Instance;
}
