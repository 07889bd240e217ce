import { memoryAdapter } from "../../cli/library/index.js";

/** The in-memory kernel, with these calls answered otherwise. Each gets the true answer to call on. */
export function altered(calls, observe = (snapshot) => snapshot) {
  const sound = memoryAdapter();
  return {
    ...sound,
    boot() {
      const machine = sound.boot();
      return {
        firstPid: machine.firstPid,
        observe: () => observe(machine.observe()),
        call: (pid, call) => (calls[call.call] ?? ((truly) => truly()))(() => machine.call(pid, call), call),
      };
    },
  };
}

export const replacing = (from, to) => (truly) => {
  const answer = truly();
  return (typeof from === "function" ? from(answer) : answer === from) ? to : answer;
};
