import { isLink, NOBODY, type Process, type Terminal, type World } from "../../../models/state/world.js";
import { idName } from "../../../spec/ids.js";
import { printSignals, printStep } from "../../../spec/script/print.js";
import { CATCHABLE, signalSet } from "../../../spec/signals.js";
import { terminalName } from "../../../spec/trace.js";
import { type Markup, markup } from "../markup.js";

export interface Marks {
  /** The process that has just taken a step. */
  readonly actor?: number;
  /** The process, or the terminal, that was seen to be otherwise, and how. */
  readonly wrong?: { readonly subject: number; readonly text: string };
}

const distinct = (ids: readonly number[]): number[] => [...new Set(ids)].sort((a, b) => a - b);

const seenInstead = (subject: number, { wrong }: Marks): Markup | false =>
  wrong?.subject === subject && markup`<span class="wrong">seen: ${wrong.text}</span>`;

/** A process can be stopped in a call too, and goes on with it when it is continued. */
function stateNote({ state, call }: Process): string | false {
  if (state === "running") return false;
  if (!call || state === "zombie") return state;
  return `${state === "blocked" ? "asleep" : state} in ${printStep(call).replace(/^\S+ | blocking$/g, "")}`;
}

/** A zombie keeps its user, which still decides who may signal it. */
function traitsOf({ state, user, isThreaded, isStalled, isSubreaper, noChildWait, exitSignal }: Process): Markup[] {
  const isAlive = state !== "zombie";
  return [
    user && `user ${user}`,
    isAlive && isThreaded && "second thread",
    isStalled && "stalled thread",
    exitSignal !== "sigchld" && "no exit signal",
    isAlive && isSubreaper && "subreaper",
    noChildWait && "SA_NOCLDWAIT",
  ]
    .filter(Boolean)
    .map((trait) => markup`<span class="trait">${trait}</span>`);
}

function processBox(process: Process, terminal: number, marks: Marks): Markup {
  const { pid, parent, state, caught, pending, blocking, ignoring, catching } = process;
  const atDefault = signalSet(CATCHABLE) & ~catching & ~ignoring;
  const sets = { got: caught, pending, blocks: blocking, ignores: ignoring, "default for": catching ? atDefault : 0 };
  const notes = [
    parent !== NOBODY && `child of ${idName(parent)}`,
    stateNote(process),
    state !== "zombie" && process.terminal !== terminal && `terminal: ${terminalName(process.terminal)}`,
    state !== "zombie" && !catching && "no handlers",
  ].filter(Boolean);
  const signals = Object.entries(sets).filter(([, set]) => set !== 0 && state !== "zombie");
  return markup`<div class="process ${state}${pid === marks.actor && " actor"}"><b>${idName(pid)}</b>${traitsOf(process)}${notes.map(
    (note) => markup`<span>${note}</span>`,
  )}${signals.map(
    ([label, set]) => markup`<span class="${label === "got" ? "got" : "signals"}">${label} ${printSignals(set)}</span>`,
  )}${seenInstead(pid, marks)}</div>`;
}

function groupBox(world: World, pgid: number, terminal: number, marks: Marks): Markup {
  const isForeground = world.terminals.some(({ foreground, disowned }) => foreground === pgid && !disowned);
  const members = world.processes.filter((process) => process.pgid === pgid);
  return markup`<div class="group${isForeground && " foreground"}"><h5>group ${idName(pgid)}${isForeground && " · foreground"}${
    !members.some((member) => isLink(world, member)) && " · orphaned"
  }</h5>${members.map((process) => processBox(process, terminal, marks))}</div>`;
}

function terminalBox(
  { foreground, hungUp, isShut, exclusive, tostop, isig, noflsh, keys }: Terminal,
  index: number,
  marks: Marks,
): Markup {
  const notes = [
    foreground !== NOBODY && `foreground ${idName(foreground)}`,
    hungUp ? "hung up" : isShut && "not opened since vhangup",
    exclusive && "exclusive",
    tostop && "TOSTOP",
    !isig && "no ISIG",
    noflsh && "NOFLSH",
    keys !== "usual" && `keys ${keys}`,
  ];
  return markup`<span class="terminal">${[terminalName(index), ...notes].filter(Boolean).join(" · ")}</span>${seenInstead(index, marks)}`;
}

function sessionBox(world: World, sid: number, marks: Marks): Markup {
  const index = world.terminals.findIndex(({ session }) => session === sid);
  const terminal = world.terminals[index];
  const groups = distinct(world.processes.flatMap((process) => (process.sid === sid ? process.pgid : [])));
  return markup`<div class="session"><h4>session ${idName(sid)} ${terminal && terminalBox(terminal, index, marks)}</h4>${groups.map(
    (pgid) => groupBox(world, pgid, index, marks),
  )}</div>`;
}

/** Sessions hold groups, and groups hold processes. */
export function picture(world: World, marks: Marks): Markup {
  const sessions = distinct(world.processes.map(({ sid }) => sid)).map((sid) => sessionBox(world, sid, marks));
  const free = world.terminals.flatMap((terminal, index) =>
    terminal.session === NOBODY && (terminal.hungUp || marks.wrong?.subject === index)
      ? terminalBox(terminal, index, marks)
      : [],
  );
  return markup`${sessions}${free}${sessions.length === 0 && markup`<p>No process is left.</p>`}`;
}
