import type { Answer } from "../../spec/adapter.js";
import { signalSet } from "../../spec/signals.js";
import type { Call } from "../../spec/vocabulary.js";
import type { Process } from "./objects.js";
import type { WaitLayer } from "./wait.js";

/** The system call table. */
export function dispatch(kernel: WaitLayer, caller: Process, call: Call): Answer {
  switch (call.call) {
    case "fork":
      return kernel.fork(caller);
    case "spawn":
      return kernel.spawn(caller, call.group, call.setsid === true);
    case "exec":
      return kernel.exec(caller);
    case "exit":
      return kernel.exit(caller);
    case "wait":
      return kernel.waitpid(caller, call.pid, call);
    case "getppid":
      return kernel.getppid(caller);
    case "setsid":
      return kernel.setsid(caller);
    case "setpgid":
      return kernel.setpgid(caller, call.pid, call.pgid);
    case "setpgrp":
      return kernel.setpgrp(caller);
    case "getpgrp":
      return kernel.getpgrp(caller);
    case "getpgid":
      return kernel.getpgid(caller, call.pid);
    case "getsid":
      return kernel.getsid(caller, call.pid);
    case "open":
      return kernel.open(caller, call.path, call.noctty === true);
    case "close":
      return kernel.close(caller, call.fd);
    case "tiocsctty":
      return kernel.tiocsctty(caller, call.fd, call.steal === true);
    case "tiocnotty":
      return kernel.tiocnotty(caller, call.fd);
    case "tcgetpgrp":
      return kernel.tcgetpgrp(caller, call.fd);
    case "tcgetsid":
      return kernel.tcgetsid(caller, call.fd);
    case "tiocgsid":
      return kernel.tiocgsid(caller, call.fd);
    case "tcsetpgrp":
      return kernel.tcsetpgrp(caller, call.fd, call.pgid);
    case "read":
      return kernel.read(caller, call.fd, call.empty === true);
    case "write":
      return kernel.write(caller, call.fd, call.empty === true);
    case "tcgetattr":
      return kernel.tcgetattr(caller, call.fd);
    case "tcsetattr":
      return kernel.tcsetattr(caller, call.fd, call.mode as never);
    case "tcdrain":
      return kernel.tcdrain(caller, call.fd);
    case "tcflow":
      return kernel.tcflow(caller, call.fd);
    case "tcflush":
      return kernel.tcflush(caller, call.fd);
    case "tcsendbreak":
      return kernel.tcsendbreak(caller, call.fd);
    case "tcsetwinsize":
      return kernel.tcsetwinsize(caller, call.fd, call.rows);
    case "type":
      return kernel.type(caller, call.fd, call.key);
    case "signal":
      return kernel.sigaction(caller, call.signal, call.action);
    case "block":
      return kernel.block(caller, signalSet(call.signals));
    case "unblock":
      return kernel.unblock(caller, signalSet(call.signals));
    case "kill":
      return kernel.kill(caller, call.pid, call.signal);
    case "killpg":
      return kernel.killpg(caller, call.pgid, call.signal);
    default:
      return "ENOSYS";
  }
}
