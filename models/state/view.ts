import { idOf, OTHER } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { NO_TERMINAL, type Observation, type SeenProcess } from "../../spec/trace.js";
import { reportedForeground } from "../effects/terminals.js";
import type { Process, World } from "./world.js";

/** Only one that runs can tell of its signals. */
function viewOfProcess(process: Process): SeenProcess {
  const { pid, state, pgid, sid, terminal } = process;
  const own = state === "running" ? process : undefined;
  return {
    pid,
    state,
    pgid,
    sid,
    ctty: state === "zombie" ? NO_TERMINAL : terminal,
    caught: own?.caught,
    pending: own?.pending,
    catching: own?.catching,
    ignoring: own?.ignoring,
    blocking: own?.blocking,
    returned: own?.result,
  };
}

/** What a perfect read-back would show of a world. */
export function viewOf(world: World, profile: Profile): Observation {
  return {
    processes: world.processes.map(viewOfProcess),
    foreground: world.terminals.map((_, index) => {
      const id = reportedForeground(world, index, profile);
      return id === "none" ? undefined : (idOf(id) ?? OTHER);
    }),
    complete: true,
  };
}
