import type { Answer } from "../../spec/adapter.js";
import { signalSet } from "../../spec/signals.js";
import type { Call } from "../../spec/vocabulary.js";
import type { BlockingLayer } from "./blocking.js";
import { INITIAL_COLUMNS, type Process, type WindowSize } from "./objects.js";

const sizeOf = ({ rows, wider, xpixel, ypixel }: Call<"tcsetwinsize">): WindowSize => ({
  rows,
  columns: wider ? INITIAL_COLUMNS + 1 : INITIAL_COLUMNS,
  xpixel: xpixel ? 640 : 0,
  ypixel: ypixel ? 480 : 0,
});

function drained(kernel: BlockingLayer, answer: Answer): Answer {
  if (typeof answer === "number") kernel.drainMasters();
  return answer;
}

/** The system call table. */
export function dispatch(kernel: BlockingLayer, caller: Process, call: Call): Answer {
  switch (call.call) {
    case "fork":
      return call.nosignal || call.clear ? kernel.clone(caller, call) : kernel.fork(caller);
    case "vfork":
      return kernel.vfork(caller);
    case "spawn":
      return kernel.spawn(caller, call.group, call.setsid === true);
    case "exec":
      return kernel.exec(caller);
    case "exit":
      return kernel.exit(caller);
    case "wait":
      if (call.badopt) return kernel.refuseOption();
      return call.blocking ? kernel.waitBlocking(caller, call.pid, call) : kernel.waitpid(caller, call.pid, call);
    case "waitid":
      if (call.noexited && !call.untraced && !call.continued) return kernel.refuseOption();
      return kernel.waitid(caller, call.pid, call, call.nowait === true);
    case "getrusage":
      return kernel.getrusage(caller);
    case "subreaper":
      return kernel.subreaper(caller);
    case "setuid":
      return kernel.setuid(caller, call.user);
    case "pthread_create":
      return call.sharing ? kernel.createSharingThread(caller) : kernel.pthreadCreate(caller, call.leave === true);
    case "stall":
      return kernel.stall(caller, !call.off);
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
    case "procstat":
      return kernel.procstat(call.pid, call.field);
    case "open":
      if (call.rdonly || call.wronly)
        return kernel.openOneWay(caller, call.path, call.noctty === true, call.rdonly ? "read" : "write");
      return kernel.open(caller, call.path, call.noctty === true);
    case "close":
      return kernel.close(caller, call.fd);
    case "tiocsctty":
      return kernel.tiocsctty(caller, call.fd, call.steal === true);
    case "tiocnotty":
      return kernel.tiocnotty(caller, call.fd);
    case "vhangup":
      return call.close ? kernel.vhangupAndClose(caller, call.fd) : kernel.vhangup(caller, call.fd);
    case "tiocexcl":
      return kernel.tiocexcl(caller, call.fd, !call.off);
    case "tcgetpgrp":
      return kernel.tcgetpgrp(caller, call.fd);
    case "tcgetsid":
      return kernel.tcgetsid(caller, call.fd);
    case "tiocgsid":
      return kernel.tiocgsid(caller, call.fd);
    case "tcsetpgrp":
      return kernel.tcsetpgrp(caller, call.fd, call.pgid);
    case "read":
      if (call.fresh) return kernel.readFreshMaster();
      if (call.blocking) return kernel.readBlocking(caller, call.fd);
      return kernel.checkAccessMode(caller, call.fd, "read") ?? kernel.read(caller, call.fd, call.empty === true);
    case "write": {
      const answer =
        kernel.checkAccessMode(caller, call.fd, "write") ?? kernel.write(caller, call.fd, call.empty === true);
      return call.unread ? answer : drained(kernel, answer);
    }
    case "select":
    case "poll":
      if (call.fresh) return +(kernel.readFreshMaster() !== "EAGAIN");
      return call.blocking ? kernel.pollBlocking(caller, call.fd) : kernel.poll(caller, call.fd);
    case "isatty":
      return kernel.isatty(caller, call.fd);
    case "ttyname":
      return kernel.ttyname(caller, call.fd);
    case "tcgetattr":
      return kernel.tcgetattr(caller, call.fd);
    case "tcsetattr":
      if (call.flush) return kernel.tcsetattrFlushing(caller, call.fd, call.mode);
      return call.drain
        ? kernel.tcsetattrDraining(caller, call.fd, call.mode)
        : kernel.tcsetattr(caller, call.fd, call.mode);
    case "tcdrain":
      return kernel.tcdrain(caller, call.fd);
    case "tcflow":
      return kernel.tcflow(caller, call.fd);
    case "tcflush":
      return kernel.tcflush(caller, call.fd);
    case "tcsendbreak":
      return kernel.tcsendbreak(caller, call.fd);
    case "tcsetwinsize":
      return kernel.setWindowSize(caller, call.fd, sizeOf(call));
    case "type":
      return drained(kernel, kernel.type(caller, call.fd, call.key));
    case "signal":
      if (call.signal === "CHLD") kernel.setNoChildWait(caller, call.nocldwait === true);
      return kernel.sigaction(caller, call.signal, call.action);
    case "block":
      return kernel.block(caller, signalSet(call.signals));
    case "unblock":
      return kernel.unblock(caller, signalSet(call.signals));
    case "kill":
      return call.badsig ? kernel.refuseSignal() : kernel.kill(caller, call.pid, call.signal);
    case "killpg":
      return kernel.killpg(caller, call.pgid, call.signal);
    case "raise":
      return kernel.raise(caller, call.signal);
    case "reran":
      return kernel.hasRerun(caller, call.signal);
    case "sigtimedwait":
      return kernel.sigtimedwait(caller);
  }
}
