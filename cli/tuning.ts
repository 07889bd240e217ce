import { setFlagsFromString } from "node:v8";

/** For the command alone: a program that uses the library keeps its own settings. */
export function tuneEngine(): void {
  // A run makes much garbage and keeps little. Left alone, V8 lets each thread's heap grow to four times what is in use.
  setFlagsFromString("--heap-growing-percent=50");
  // Worlds that outlive one collection lead V8 to make all later ones in the old space, where they are slow to free.
  setFlagsFromString("--no-allocation-site-pretenuring");
  // Little survives a collection, and the threads that would help with it take the CPU from an agent.
  setFlagsFromString("--no-parallel-scavenge");
  // The model is hundreds of small functions. To inline them at length takes more of a run's time than it gives back.
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=100");
}
