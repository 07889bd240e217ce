import { idOf, OTHER } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { NO_TERMINAL, type Observation } from "../../spec/trace.js";
import { reportedForeground } from "../effects/terminals.js";
import type { World } from "./world.js";

/** What a perfect read-back would show of a world. */
export function viewOf(world: World, profile: Profile): Observation {
  return {
    complete: true,
    processes: world.processes.map((process) => {
      const { pid, state, pgid, sid, terminal, caught, pending, catching, ignoring, blocking, result } = process;
      if (state !== "running") return { pid, state, pgid, sid, ctty: state === "zombie" ? NO_TERMINAL : terminal };
      return { pid, state, pgid, sid, ctty: terminal, caught, pending, catching, ignoring, blocking, returned: result };
    }),
    foreground: world.terminals.map((_, index) => {
      const id = reportedForeground(world, index, profile);
      return id === "none" ? undefined : (idOf(id) ?? OTHER);
    }),
  };
}
