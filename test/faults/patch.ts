import type { Kernel } from "../../adapters/memory/index.js";

export type Method = {
  [Name in keyof Kernel]: Kernel[Name] extends (...args: never) => unknown ? Name : never;
}[keyof Kernel];
type Args<M extends Method> = Parameters<Kernel[M]>;
type Result<M extends Method> = ReturnType<Kernel[M]>;

interface Context<M extends Method> {
  readonly kernel: Kernel;
  /** The method as it was. Without arguments, it is given those of the call. */
  readonly real: (...args: Args<M> | []) => Result<M>;
}

export type Untyped = (this: Kernel, ...args: unknown[]) => unknown;

/** Overrides of kernel methods, each made from the method that it overrides. */
export type Patch = readonly { readonly method: Method; readonly override: (real: Untyped) => Untyped }[];

export function wrap<M extends Method>(method: M, body: (context: Context<M>, ...args: Args<M>) => Result<M>): Patch {
  const override = (original: Untyped): Untyped =>
    function (...args) {
      const real = (...others: unknown[]) => original.apply(this, others.length > 0 ? others : args) as Result<M>;
      return body({ kernel: this, real }, ...(args as Args<M>));
    };
  return [{ method, override }];
}

export const replace = <M extends Method>(method: M, body: (kernel: Kernel, ...args: Args<M>) => Result<M>): Patch =>
  wrap(method, ({ kernel }, ...args) => body(kernel, ...args));

export const always = <M extends Method>(method: M, result: Result<M>): Patch => wrap(method, () => result);

export const skip = (method: Method): Patch => [{ method, override: () => () => undefined }];

/** Gives `result` instead of running the method, where the test holds. */
export const when = <M extends Method>(
  method: M,
  test: (kernel: Kernel, ...args: Args<M>) => unknown,
  result: Result<M>,
): Patch => wrap(method, ({ kernel, real }, ...args) => (test(kernel, ...args) ? result : real()));

export const swap = <M extends Method>(method: M, from: Result<M>, to: Result<M>): Patch =>
  wrap(method, ({ real }, ..._args) => {
    const result = real();
    return result === from ? to : result;
  });

export const before = <M extends Method>(method: M, effect: (kernel: Kernel, ...args: Args<M>) => unknown): Patch =>
  wrap(method, ({ kernel, real }, ...args) => {
    effect(kernel, ...args);
    return real();
  });

/** Runs the effect after the method, unless that gave an errno. */
export const after = <M extends Method>(method: M, effect: (kernel: Kernel, ...args: Args<M>) => unknown): Patch =>
  wrap(method, ({ kernel, real }, ...args) => {
    const result = real();
    if (typeof result !== "string") effect(kernel, ...args);
    return result;
  });

/** Assigns to fields, read-only ones too. */
export function set<T extends object>(target: T | undefined, fields: Partial<T>): void {
  if (target) Object.assign(target, fields);
}

/** Puts back the fields of the method's first argument that the method changes. */
export const keeps = <M extends Method>(method: M, ...fields: (keyof Args<M>[0])[]): Patch =>
  wrap(method, ({ real }, ...args) => {
    const subject = args[0] as unknown as Record<keyof Args<M>[0], unknown>;
    const old = Object.fromEntries(fields.map((field) => [field, subject[field]]));
    const result = real();
    Object.assign(subject, old);
    return result;
  });

export const crash = <M extends Method>(method: M, test: (kernel: Kernel, ...args: Args<M>) => unknown): Patch =>
  before(method, (kernel, ...args) => {
    if (test(kernel, ...args)) throw new Error(`kernel panic in ${method}`);
  });

export const onlyWhile = (active: () => boolean, patches: readonly Patch[]): Patch =>
  patches.flat().map(({ method, override }) => ({
    method,
    override: (real) => {
      const changed = override(real);
      return function (...args) {
        return (active() ? changed : real).apply(this, args);
      };
    },
  }));

/** Confines patches to the time in which another method is running. */
export function during(outer: Method, ...patches: Patch[]): Patch {
  let depth = 0;
  const gate = wrap(outer, ({ real }, ..._args) => {
    depth++;
    try {
      return real();
    } finally {
      depth--;
    }
  });
  return [...onlyWhile(() => depth > 0, patches), ...gate];
}

/** Extra state that a patch keeps for each kernel, process or group. It goes when its owner does. */
export function stateOf<T>(initial: () => T): (owner: object) => T {
  const states = new WeakMap<object, T>();
  return (owner) => {
    if (!states.has(owner)) states.set(owner, initial());
    return states.get(owner) as T;
  };
}
