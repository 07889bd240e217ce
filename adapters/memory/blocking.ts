import type { Answer } from "../../spec/adapter.js";
import type { Call, Descriptor } from "../../spec/vocabulary.js";
import type { Errno, OpenFile, Process, Terminal } from "./objects.js";
import { WaitLayer, type WaitOptions } from "./wait.js";

/** The calls that sleep. Each is the call that does not, and a sleep where that has nothing to give. */
export class BlockingLayer extends WaitLayer {
  waitBlocking(caller: Process, pid: number, options: WaitOptions): Answer {
    const answer = this.waitpid(caller, pid, options);
    return answer === 0 ? this.sleepOn(caller, caller.childWaiters) : answer;
  }

  readBlocking(caller: Process, fd: Descriptor): number | Errno {
    const terminal = caller.files[fd]?.terminal;
    if (!terminal) return this.read(caller, fd, false);
    if (!caller.thread.setAside) this.reopen(caller, fd, terminal);
    return this.sleepForLine(caller, terminal, this.read(caller, fd, false));
  }

  pollBlocking(caller: Process, fd: Descriptor): number | Errno {
    const file = caller.files[fd];
    const answer = this.poll(caller, fd);
    if (answer !== 0 || !file?.terminal) return answer;
    return this.sleepOn(caller, file.isMaster ? file.terminal.masterReaders : file.terminal.readers);
  }

  /** Goes on from the point at which the call slept. */
  continueCall(sleeper: Process, call: Call): Answer {
    if (call.call === "read") return this.continueRead(sleeper, call.fd);
    if (call.call === "wait") return this.waitBlocking(sleeper, call.pid, call);
    if (call.call === "select" || call.call === "poll") return this.pollBlocking(sleeper, call.fd);
    throw new Error(`${call.call} was woken, but does not sleep`);
  }

  /** Access was checked on the way in, and is not checked again. */
  continueRead(sleeper: Process, fd: Descriptor): number | Errno {
    const file = sleeper.files[fd] as OpenFile;
    const terminal = file.terminal as Terminal;
    return this.isDisconnected(file) ? 0 : this.sleepForLine(sleeper, terminal, this.takeLine(terminal));
  }

  sleepForLine(caller: Process, terminal: Terminal, answer: number | Errno): number | Errno {
    return answer === "EAGAIN" ? this.sleepOn(caller, terminal.readers) : answer;
  }
}
