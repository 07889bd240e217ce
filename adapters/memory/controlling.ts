import { type Process, type Session, Terminal } from "./objects.js";
import { ThreadLayer } from "./threads.js";

/** How a session gains and loses its controlling terminal. */
export class ControllingLayer extends ThreadLayer {
  readonly terminals: readonly [Terminal, Terminal] = [new Terminal("tty0"), new Terminal("tty1")];

  mayAcquire(process: Process): boolean {
    return this.leadsSession(process) && process.session.terminal === undefined;
  }

  isFree(terminal: Terminal): boolean {
    return terminal.session === undefined;
  }

  acquire(leader: Process, terminal: Terminal): void {
    const { session } = leader;
    session.terminal = terminal;
    session.formerForeground = undefined;
    terminal.session = session;
    terminal.foreground = leader.group;
    this.shareTerminal(session, terminal);
  }

  release(terminal: Terminal): void {
    const { session } = terminal;
    if (!session) return;
    session.terminal = undefined;
    terminal.session = undefined;
    terminal.foreground = undefined;
    this.shareTerminal(session, undefined);
    this.wakeReaders(terminal);
  }

  /** Members that were forked before the terminal was acquired get it too. */
  shareTerminal(session: Session, terminal: Terminal | undefined): void {
    for (const group of session.groups) for (const member of group.members) member.terminal = terminal;
  }

  /** The last close of the master. */
  hangUp(terminal: Terminal): void {
    terminal.hungUp = true;
    this.disconnect(terminal);
  }

  disconnect(terminal: Terminal): void {
    terminal.inputLines = 0;
    this.wakeReaders(terminal);
    const { session } = terminal;
    if (!session) return;
    session.formerForeground = terminal.foreground;
    this.signalHangUp(session);
    this.release(terminal);
  }

  wakeReaders(terminal: Terminal): void {
    this.wakeUp(terminal.readers);
  }

  /** SIGCONT follows, so that a stopped leader hears of it. */
  signalHangUp(session: Session): void {
    const leader = this.findProcess(session.id);
    if (!leader) return;
    this.post(leader, "HUP");
    this.post(leader, "CONT");
  }

  /** What the end of its leader does to a session. */
  loseLeader(session: Session): void {
    const { terminal, formerForeground } = session;
    if (terminal) {
      this.signalGroup(terminal.foreground, "HUP");
      this.release(terminal);
    } else {
      this.signalGroup(formerForeground, "HUP");
      this.signalGroup(formerForeground, "CONT");
    }
  }
}
