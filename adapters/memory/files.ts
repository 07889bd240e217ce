import { type Call, DESCRIPTORS, type Descriptor } from "../../spec/vocabulary.js";
import { ControllingLayer } from "./controlling.js";
import { type AccessMode, type Errno, emptyTable, OpenFile, type Process, type Terminal } from "./objects.js";

/** Descriptors, and what the first open and the last close do to a terminal. */
export class FileLayer extends ControllingLayer {
  open(caller: Process, path: Call<"open">["path"], noctty: boolean): number | Errno {
    const file = this.openPath(caller, path, noctty);
    if (typeof file === "string") return file;
    const old = caller.files[path];
    caller.files[path] = file;
    if (old) this.dropFile(old);
    return 0;
  }

  /** An open for reading alone, or for writing alone. */
  openOneWay(caller: Process, path: Call<"open">["path"], noctty: boolean, access: AccessMode): number | Errno {
    const answer = this.open(caller, path, noctty);
    const file = caller.files[path];
    if (answer === 0 && file) file.access = access;
    return answer;
  }

  /** Comes before the read or write itself. Gives undefined if that may go on. */
  checkAccessMode(caller: Process, fd: Descriptor, transfer: "read" | "write"): Errno | undefined {
    const access = caller.files[fd]?.access ?? "both";
    return access === "both" || access === transfer ? undefined : "EBADF";
  }

  /** A blocking read has a file of its own. It goes under the old name, so that `read` finds it there. */
  reopen(caller: Process, fd: Descriptor, terminal: Terminal): void {
    caller.thread.setAside = { fd, file: caller.files[fd] as OpenFile };
    caller.files[fd] = this.openSlave(terminal);
  }

  closeReopened(process: Process): void {
    const { setAside } = process.thread;
    if (!setAside) return;
    const reopened = process.files[setAside.fd];
    process.thread.setAside = undefined;
    process.files[setAside.fd] = setAside.file;
    if (reopened) this.dropFile(reopened);
  }

  close(caller: Process, fd: Descriptor): number | Errno {
    const file = caller.files[fd];
    if (!file) return "EBADF";
    caller.files[fd] = undefined;
    this.dropFile(file);
    return 0;
  }

  /** The caller opens the terminal again, and its settings stay. */
  vhangup(caller: Process, fd: Descriptor): number | Errno {
    const file = caller.files[fd];
    if (!file?.terminal) return "EBADF";
    if (this.isDisconnected(file)) return "EIO";
    if (caller.user !== "root") return "EPERM";
    file.terminal.generation++;
    this.disconnect(file.terminal);
    caller.files[fd] = this.openSlave(file.terminal);
    this.dropFile(file);
    return 0;
  }

  /** Opening the terminal again leaves no mark, so this is as if the caller had not. */
  vhangupAndClose(caller: Process, fd: Descriptor): number | Errno {
    const answer = this.vhangup(caller, fd);
    return answer === 0 ? this.close(caller, fd) : answer;
  }

  openPath(caller: Process, path: Call<"open">["path"], noctty: boolean): OpenFile | Errno {
    if (path === "nontty") return new OpenFile(undefined, false);
    const terminal = path === "devtty" ? caller.terminal : this.terminals[path === "tty0" ? 0 : 1];
    if (!terminal) return "ENXIO";
    if (this.keepsOut(terminal, caller)) return "EBUSY";
    if (path === "devtty") return this.openSlave(terminal);
    if (terminal.hungUp) return "ENOENT";
    if (this.acquiresOnOpen(caller, terminal, noctty)) this.acquire(caller, terminal);
    return this.openSlave(terminal);
  }

  keepsOut(terminal: Terminal, caller: Process): boolean {
    return terminal.isExclusive && !this.isPrivileged(caller);
  }

  acquiresOnOpen(caller: Process, terminal: Terminal, noctty: boolean): boolean {
    return !noctty && this.mayAcquire(caller) && this.isFree(terminal);
  }

  openSlave(terminal: Terminal): OpenFile {
    terminal.openSlaves++;
    return new OpenFile(terminal, false);
  }

  dropFile(file: OpenFile): void {
    if (--file.references > 0 || !file.terminal) return;
    if (file.isMaster) this.hangUp(file.terminal);
    else if (--file.terminal.openSlaves === 0) {
      this.closeLastSlave(file.terminal);
      this.tellMasterOfClose(file.terminal);
    }
  }

  tellMasterOfClose(terminal: Terminal): void {
    this.wakeUp(terminal.masterReaders);
  }

  /** The settings and the session stay, since the master is still there. */
  closeLastSlave(terminal: Terminal): void {
    terminal.inputLines = 0;
  }

  inheritFiles(parent: Process, child: Process): void {
    child.files = { ...parent.files };
    for (const fd of DESCRIPTORS) {
      const file = child.files[fd];
      if (file) file.references++;
    }
  }

  closeAll(process: Process): void {
    this.closeReopened(process);
    const { files } = process;
    process.files = emptyTable();
    for (const fd of DESCRIPTORS) {
      const file = files[fd];
      if (file) this.dropFile(file);
    }
  }

  isDisconnected(file: OpenFile): boolean {
    return file.terminal?.hungUp === true || (!file.isMaster && file.generation !== file.terminal?.generation);
  }
}
