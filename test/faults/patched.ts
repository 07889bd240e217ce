import { Kernel, type MemoryMachine, memoryAdapter, type Process } from "../../adapters/memory/index.js";
import type { Adapter } from "../../spec/adapter.js";
import type { Call } from "../../spec/vocabulary.js";
import { type Method, onlyWhile, type Patch, type Untyped } from "./patch.js";

const MAX_RESTARTS = 100;

/** A broken kernel can restart a call for ever, and no time limit can interrupt synchronous code. */
class WatchedKernel extends Kernel {
  private restarts = 0;

  override run(caller: Process, call: Call): void {
    this.restarts = 0;
    super.run(caller, call);
  }

  override restartCall(process: Process, call: Call): void {
    if (++this.restarts > MAX_RESTARTS) throw new Error(`${call.call} is restarted for ever`);
    super.restartCall(process, call);
  }
}

const PATCHES = new WeakMap<() => Adapter, readonly Patch[]>();

/** The in-memory kernel with these patches. A later one wraps an earlier one of the same method. */
export function patched(...patches: Patch[]): () => Adapter {
  class Patched extends WatchedKernel {}
  const methods = Patched.prototype as unknown as Record<Method, Untyped>;
  for (const { method, override } of patches.flat()) methods[method] = override(methods[method]);
  const make = (): Adapter => memoryAdapter(() => new Patched());
  PATCHES.set(make, patches);
  return make;
}

/** One kernel with the patches of all these. */
export const together = (kernels: readonly (() => Adapter)[]): (() => Adapter) =>
  patched(...kernels.flatMap((kernel) => PATCHES.get(kernel) as Patch[]));

export const canCombine = (kernel: () => Adapter): boolean => PATCHES.has(kernel);

/** A kernel with these patches on second threads only. */
export function patchedOnThreads(...patches: Patch[]): () => Adapter {
  let onThread = false;
  const make = patched(onlyWhile(() => onThread, patches));
  return () => {
    const adapter = make();
    return {
      ...adapter,
      boot: () => {
        const machine = adapter.boot() as MemoryMachine;
        return {
          firstPid: machine.firstPid,
          observe: () => machine.observe(),
          call: (pid, call, thread) => {
            onThread = thread;
            return machine.call(pid, call);
          },
        };
      },
    };
  };
}
