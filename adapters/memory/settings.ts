import type { Call, Descriptor, Mode } from "../../spec/vocabulary.js";
import { ForegroundLayer } from "./foreground.js";
import {
  type Errno,
  type OpenFile,
  type Process,
  type SpecialKeys,
  type Terminal,
  USUAL_KEYS,
  type WindowSize,
} from "./objects.js";

const SWAPPED_KEYS: SpecialKeys = { ...USUAL_KEYS, intr: "TSTP", susp: "INT" };

/** The calls that read and set a terminal's parameters. */
export class SettingsLayer extends ForegroundLayer {
  tcgetattr(caller: Process, fd: Descriptor): number | Errno {
    return errnoOrZero(this.anyTerminal(caller, fd));
  }

  tcsetattr(caller: Process, fd: Descriptor, mode: Call<"tcsetattr">["mode"]): number | Errno {
    const terminal = this.terminalToChange(caller, fd);
    if (typeof terminal === "string") return terminal;
    if (mode) this.setMode(terminal, mode);
    return 0;
  }

  /** Output is never held up, so there is nothing to wait for. */
  tcsetattrDraining(caller: Process, fd: Descriptor, mode: Mode | undefined): number | Errno {
    return this.tcsetattr(caller, fd, mode);
  }

  tcsetattrFlushing(caller: Process, fd: Descriptor, mode: Mode | undefined): number | Errno {
    const answer = this.tcsetattr(caller, fd, mode);
    const terminal = caller.files[fd]?.terminal;
    if (answer === 0 && terminal) this.flushInput(terminal);
    return answer;
  }

  isatty(caller: Process, fd: Descriptor): number | Errno {
    return errnoOrZero(this.anyTerminal(caller, fd));
  }

  /** Gives 1 for a name that leads back to the terminal. */
  ttyname(caller: Process, fd: Descriptor): number | Errno {
    return this.isatty(caller, fd) || 1;
  }

  /** Whatever is waiting can be read at once in either mode, and is then one line. */
  setCanonical(terminal: Terminal, icanon: boolean): void {
    if (terminal.icanon === icanon) return;
    terminal.icanon = icanon;
    terminal.inputLines = +(terminal.inputLines > 0 || terminal.hasPartialLine);
    terminal.hasPartialLine = false;
    if (terminal.inputLines > 0) this.wakeReaders(terminal);
  }

  tiocexcl(caller: Process, fd: Descriptor, isExclusive: boolean): number | Errno {
    const terminal = this.anyTerminal(caller, fd);
    if (typeof terminal !== "string") terminal.isExclusive = isExclusive;
    return errnoOrZero(terminal);
  }

  /** `keys-doubled` comes to the usual keys: the signal wins, and KILL is not kept. */
  setMode(terminal: Terminal, mode: Mode): void {
    if (mode === "tostop" || mode === "-tostop") terminal.tostop = mode === "tostop";
    else if (mode === "isig" || mode === "-isig") terminal.isig = mode === "isig";
    else if (mode === "noflsh" || mode === "-noflsh") terminal.noflsh = mode === "noflsh";
    else if (mode === "icanon" || mode === "-icanon") this.setCanonical(terminal, mode === "icanon");
    else if (mode === "keys-off") terminal.keys = {};
    else terminal.keys = mode === "keys-swapped" ? SWAPPED_KEYS : USUAL_KEYS;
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

  /** tcsetwinsize decides, and sets the rows. If both halves raise SIGWINCH, it is pending only once. */
  setWindowSize(caller: Process, fd: Descriptor, size: WindowSize): number | Errno {
    const answer = this.tcsetwinsize(caller, fd, size.rows);
    const terminal = caller.files[fd]?.terminal;
    if (answer === 0 && terminal) this.reshape(terminal, size);
    return answer;
  }

  /** A change is controlled like a write, as if TOSTOP were set. */
  terminalToChange(caller: Process, fd: Descriptor): Terminal | Errno {
    const terminal = this.anyTerminal(caller, fd);
    if (typeof terminal === "string") return terminal;
    return this.checkAccess(caller, caller.files[fd] as OpenFile, "TTOU") ?? terminal;
  }

  flushInput(terminal: Terminal): void {
    terminal.inputLines = 0;
    terminal.hasPartialLine = false;
  }

  resize(terminal: Terminal, rows: number): void {
    if (terminal.rows === rows) return;
    terminal.rows = rows;
    this.signalGroup(terminal.foreground, "WINCH");
  }

  /** Sets all of the size but the rows. */
  reshape(terminal: Terminal, size: WindowSize): void {
    const isChange = terminal.columns !== size.columns || this.changesPixels(terminal, size);
    terminal.columns = size.columns;
    terminal.xpixel = size.xpixel;
    terminal.ypixel = size.ypixel;
    if (isChange) this.signalGroup(terminal.foreground, "WINCH");
  }

  changesPixels(terminal: Terminal, size: WindowSize): boolean {
    return terminal.xpixel !== size.xpixel || terminal.ypixel !== size.ypixel;
  }
}

const errnoOrZero = (found: Terminal | Errno): number | Errno => (typeof found === "string" ? found : 0);
