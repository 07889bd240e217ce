import type { Signal } from "../../spec/signals.js";
import type { Call, Descriptor } from "../../spec/vocabulary.js";
import type { Errno, Process, Terminal } from "./objects.js";
import { SettingsLayer } from "./settings.js";

type Key = Call<"type">["key"];

/** One character and a newline. */
const LINE_BYTES = 2;

/** Reading, writing and typing. None of these sleeps. */
export class IoLayer extends SettingsLayer {
  read(caller: Process, fd: Descriptor, empty: boolean): number | Errno {
    const file = caller.files[fd];
    if (!file) return "EBADF";
    if (empty || !file.terminal || this.isDisconnected(file)) return 0;
    if (file.isMaster) return this.takeOutput(file.terminal);
    return this.checkAccess(caller, file, "TTIN") ?? this.takeLine(file.terminal);
  }

  write(caller: Process, fd: Descriptor, empty: boolean): number | Errno {
    const file = caller.files[fd];
    if (!file) return "EBADF";
    const bytes = empty ? 0 : 1;
    if (!file.terminal) return bytes;
    if (this.isDisconnected(file)) return "EIO";
    const refusal = this.controlsWrites(file.terminal) ? this.checkAccess(caller, file, "TTOU") : undefined;
    if (refusal) return refusal;
    // A byte written to the master is input, and comes back as its echo.
    file.terminal.outputBytes += bytes;
    if (bytes > 0 && file.isMaster) this.receiveCharacter(file.terminal);
    if (bytes > 0) this.showOutput(file.terminal);
    return bytes;
  }

  type(caller: Process, fd: Descriptor, key: Key): number | Errno {
    const terminal = this.anyTerminal(caller, fd);
    if (typeof terminal === "string") return terminal;
    const signal = this.signalFor(terminal, key);
    if (signal) this.interrupt(terminal, signal);
    else if (key === "line" && terminal.icanon) this.receiveLine(terminal);
    else this.receiveCharacter(terminal);
    terminal.outputBytes += LINE_BYTES;
    return 0;
  }

  receiveLine(terminal: Terminal): void {
    terminal.inputLines++;
    terminal.hasPartialLine = false;
    this.wakeReaders(terminal);
  }

  receiveCharacter(terminal: Terminal): void {
    terminal.hasPartialLine = terminal.icanon;
    if (terminal.icanon) return;
    terminal.inputLines = 1;
    this.wakeReaders(terminal);
  }

  /** The script reads output away at once, so those who sleep on the master get their answer here. */
  showOutput(terminal: Terminal): void {
    for (const sleeper of [...terminal.masterReaders]) this.finishCall(sleeper, 1);
  }

  /** Gives 1 if a read would not sleep. */
  poll(caller: Process, fd: Descriptor): number | Errno {
    const file = caller.files[fd];
    if (!file?.terminal) return file ? 1 : "EBADF";
    return +(file.isMaster
      ? this.isMasterReady(file.terminal)
      : this.isDisconnected(file) || file.terminal.inputLines > 0);
  }

  isMasterReady(terminal: Terminal): boolean {
    return terminal.outputBytes > 0 || terminal.openSlaves === 0;
  }

  readFreshMaster(): number | Errno {
    return "EAGAIN";
  }

  /** Stands in for the script, which reads all output from the masters once a `write` or `type` is done. */
  drainMasters(): void {
    this.terminals[0].outputBytes = 0;
    this.terminals[1].outputBytes = 0;
  }

  controlsWrites(terminal: Terminal): boolean {
    return terminal.tostop;
  }

  signalFor(terminal: Terminal, key: Key): Signal | undefined {
    return terminal.isig ? terminal.keys[key] : undefined;
  }

  /** Without NOFLSH the queues are emptied whether or not there is a group to signal. */
  interrupt(terminal: Terminal, signal: Signal): void {
    if (this.flushesOnSignal(terminal)) {
      this.flushInput(terminal);
      terminal.outputBytes = 0;
    }
    this.signalGroup(terminal.foreground, signal);
  }

  flushesOnSignal(terminal: Terminal): boolean {
    return !terminal.noflsh;
  }

  takeLine(terminal: Terminal): number | Errno {
    if (terminal.inputLines === 0) return "EAGAIN";
    terminal.inputLines--;
    return LINE_BYTES;
  }

  /** Output outlasts the slave. Only when it has all been read is the master told that nobody is left. */
  takeOutput(terminal: Terminal): number | Errno {
    const bytes = terminal.outputBytes;
    terminal.outputBytes = 0;
    return bytes || (terminal.openSlaves > 0 ? "EAGAIN" : "EIO");
  }
}
