import { createContext, Script } from "node:vm";

export class Hang extends Error {
  constructor(seconds: number) {
    super(`the adapter timed out after ${seconds} s`);
    // Where the timer went off says nothing of where the adapter was.
    this.stack = undefined;
  }
}

export const isPromise = <T>(value: T | Promise<T>): value is Promise<T> =>
  typeof (value as Promise<T> | undefined)?.then === "function";

export function inTime<T>(promise: Promise<T>, seconds: number): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Hang(seconds)), seconds * 1000);
    Promise.resolve(promise)
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

const CALL = new Script("work()");
let context: { work?: () => unknown } | undefined;

/** Breaks off synchronous code that does not end, which no timer could. */
export function watched<T>(work: () => T, seconds: number): T {
  context ??= createContext({});
  context.work = work;
  try {
    return CALL.runInContext(context, { timeout: Math.ceil(seconds * 1000) });
  } catch (error) {
    throw (error as NodeJS.ErrnoException | undefined)?.code === "ERR_SCRIPT_EXECUTION_TIMEOUT"
      ? new Hang(seconds)
      : error;
  }
}
