/** The signals of job control, in the order of their traditional numbers. */
export const SIGNALS = [
  "HUP",
  "INT",
  "QUIT",
  "KILL",
  "TERM",
  "CHLD",
  "CONT",
  "STOP",
  "TSTP",
  "TTIN",
  "TTOU",
  "WINCH",
] as const;
export type Signal = (typeof SIGNALS)[number];

/** One bit for each signal. */
export type SignalSet = number;

export const SIG = Object.fromEntries(SIGNALS.map((name, index) => [name, 1 << index])) as Record<Signal, SignalSet>;

export function signalSet(signals: readonly Signal[]): SignalSet {
  let set = 0;
  for (const signal of signals) set |= SIG[signal];
  return set;
}

export const signalsIn = (set: SignalSet): Signal[] => (set === 0 ? [] : SIGNALS.filter((name) => set & SIG[name]));

export const firstSignal = (set: SignalSet): Signal => SIGNALS[31 - Math.clz32(set & -set)] as Signal;

export const CATCHABLE: readonly Signal[] = SIGNALS.filter((name) => name !== "KILL" && name !== "STOP");
