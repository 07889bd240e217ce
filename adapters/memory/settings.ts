import type { Call, Descriptor } from "../../spec/vocabulary.js";
import { ForegroundLayer } from "./foreground.js";
import type { Errno, OpenFile, Process, Terminal } from "./objects.js";

/** The calls that read and set a terminal's parameters. */
export class SettingsLayer extends ForegroundLayer {
  tcgetattr(caller: Process, fd: Descriptor): number | Errno {
    return errnoOrZero(this.anyTerminal(caller, fd));
  }

  tcsetattr(caller: Process, fd: Descriptor, mode: Call<"tcsetattr">["mode"]): number | Errno {
    const terminal = this.terminalToChange(caller, fd);
    if (typeof terminal === "string") return terminal;
    if (mode === "tostop" || mode === "-tostop") terminal.tostop = mode === "tostop";
    if (mode === "isig" || mode === "-isig") terminal.isig = mode === "isig";
    return 0;
  }

  // Output to a pseudo-terminal is never held up and there is no line to break, so these three are only the check.
  tcdrain(caller: Process, fd: Descriptor): number | Errno {
    return errnoOrZero(this.terminalToChange(caller, fd));
  }

  tcflow(caller: Process, fd: Descriptor): number | Errno {
    return errnoOrZero(this.terminalToChange(caller, fd));
  }

  tcsendbreak(caller: Process, fd: Descriptor): number | Errno {
    return errnoOrZero(this.terminalToChange(caller, fd));
  }

  tcflush(caller: Process, fd: Descriptor): number | Errno {
    const terminal = this.terminalToChange(caller, fd);
    if (typeof terminal === "string") return terminal;
    this.flushInput(terminal);
    return 0;
  }

  tcsetwinsize(caller: Process, fd: Descriptor, rows: number): number | Errno {
    const terminal = this.terminalToChange(caller, fd);
    if (typeof terminal === "string") return terminal;
    this.resize(terminal, rows);
    return 0;
  }

  /** A change is controlled like a write, as if TOSTOP were set. */
  terminalToChange(caller: Process, fd: Descriptor): Terminal | Errno {
    const terminal = this.anyTerminal(caller, fd);
    if (typeof terminal === "string") return terminal;
    return this.checkAccess(caller, caller.files[fd] as OpenFile, "TTOU") ?? terminal;
  }

  flushInput(terminal: Terminal): void {
    terminal.inputLines = 0;
  }

  resize(terminal: Terminal, rows: number): void {
    if (terminal.rows === rows) return;
    terminal.rows = rows;
    this.signalGroup(terminal.foreground, "WINCH");
  }
}

const errnoOrZero = (found: Terminal | Errno): number | Errno => (typeof found === "string" ? found : 0);
