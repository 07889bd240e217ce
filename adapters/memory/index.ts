import type { Adapter } from "../../spec/adapter.js";
import { BASIC_CAPABILITIES } from "../../spec/capabilities.js";
import { Kernel } from "./kernel.js";
import { MemoryMachine } from "./machine.js";

export { RESTART } from "./access.js";
export { NO_FOREGROUND } from "./foreground.js";
export { type Errno, OpenFile, Process, ProcessGroup, Session, Terminal } from "./objects.js";
export { STOP_SIGNALS } from "./signals.js";
export { FIRST_PID, INIT_PID } from "./table.js";
export { Kernel, MemoryMachine };

/** A kernel in memory that conforms to both editions of POSIX. Pass a subclass to see what the suite makes of it. */
export function memoryAdapter(makeKernel: () => Kernel = () => new Kernel()): Adapter {
  return {
    system: "memory",
    capabilities: BASIC_CAPABILITIES,
    privileged: true,
    boot: (): MemoryMachine => new MemoryMachine(makeKernel()),
  };
}
