import type { Process } from "./world.js";

/** The things that a process does by itself, at its own pace, before a step is over. */
export const DUTY = {
  releaseTerminal: 1,
  closeDescriptors: 2,
  becomeZombie: 4,
  reportContinued: 8,
  receiveSigcont: 16,
  /** These two are acts of their own only in a race, where a call can come between. */
  disassociate: 32,
  vanish: 64,
  /** For one that is asleep: to look again at what it waits for. */
  wake: 128,
  /** For one that is stopped in a call, on a system where a signal has that call go on. */
  stir: 256,
} as const;

export const isEnding = (process: Process): boolean => (process.duties & DUTY.becomeZombie) !== 0;
