import type { Adapter } from "../../spec/adapter.js";
import { CAPABILITIES } from "../../spec/capabilities.js";
import { Kernel } from "./kernel.js";
import { MemoryMachine } from "./machine.js";

export { NO_FOREGROUND } from "./foreground.js";
export {
  type Errno,
  OpenFile,
  Process,
  ProcessGroup,
  Session,
  type SleepQueue,
  Terminal,
  Thread,
  USUAL_KEYS,
  type WindowSize,
} from "./objects.js";
export { STOP_SIGNALS } from "./signals.js";
export { RESTART } from "./sleep.js";
export { FIRST_PID, INIT_PID } from "./table.js";
export { Kernel, MemoryMachine };

/** A kernel in memory that conforms to both editions of POSIX. Pass a subclass to see what the suite makes of it. */
export function memoryAdapter(makeKernel: () => Kernel = () => new Kernel()): Adapter {
  return {
    system: "memory",
    capabilities: CAPABILITIES,
    privileged: true,
    boot: (): MemoryMachine => new MemoryMachine(makeKernel()),
  };
}
