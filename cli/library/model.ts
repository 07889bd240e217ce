import { clausesOf } from "../../models/coverage/in-play.js";
import { isOrphaned } from "../../models/effects/orphans.js";
import { Draft } from "../../models/machine/draft.js";
import { modelAdapter as play } from "../../models/machine/player.js";
import { atRest, outcomes } from "../../models/machine/step.js";
import { Trail } from "../../models/machine/trail.js";
import { INITIAL_WORLD, isBackground, NOBODY, type Process, type World } from "../../models/state/world.js";
import type { Adapter } from "../../spec/adapter.js";
import { idName } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { parseStep } from "../../spec/script/parse-step.js";
import { printStep } from "../../spec/script/print.js";
import { type Signal, signalsIn } from "../../spec/signals.js";
import { terminalName } from "../../spec/trace.js";
import { DESCRIPTORS, type Descriptor, FD, type User } from "../../spec/vocabulary.js";
import { groupedBy } from "../../spec/words.js";
import { type ProfileOption, profileFrom } from "./profile.js";

/** The model for users' own properties. It speaks in the words of scripts, so that its insides are free to change. */
export interface ModelState {
  /** Those that have not been reaped, oldest first. */
  readonly processes: readonly ModelProcess[];
  readonly groups: readonly ModelGroup[];
  readonly terminals: readonly ModelTerminal[];
  /** Everything that a step, such as `p0: setsid`, may do from here, the usual thing first. */
  step(step: string): ModelOutcome[];
}

export interface ModelProcess {
  readonly name: string;
  /** Absent for p0 and for orphans. */
  readonly parent?: string;
  readonly state: "running" | "blocked" | "stopped" | "zombie";
  readonly pgid: string;
  readonly sid: string;
  readonly ctty: string;
  /** Whether its group is orphaned. */
  readonly orphaned: boolean;
  /** It has a controlling terminal, and its group is not in the foreground there. */
  readonly background: boolean;
  readonly calledExec: boolean;
  /** It has had a controlling terminal that its session lost. This is kept of a session leader. */
  readonly lostTerminal: boolean;
  /** The status that its parent has yet to collect, such as `stopped:TSTP`. */
  readonly status?: string;
  /** The step that it is asleep or stopped in. */
  readonly call?: string;
  /** The signals whose handlers the last step made run. */
  readonly caught: readonly Signal[];
  readonly pending: readonly Signal[];
  readonly catching: readonly Signal[];
  readonly ignoring: readonly Signal[];
  readonly blocking: readonly Signal[];
  /** Those that are open, and those of them that a controlling process's end or a vhangup may have cut off. */
  readonly descriptors: readonly Descriptor[];
  readonly revoked: readonly Descriptor[];
  /** Absent for the user that scripts start as. */
  readonly user?: User;
  readonly subreaper: boolean;
  /** A second thread takes its steps. */
  readonly threaded: boolean;
}

export interface ModelGroup {
  readonly pgid: string;
  readonly sid: string;
  readonly members: readonly string[];
  /** As the profile's system has it. Where that is open, in the usual reading. */
  readonly orphaned: boolean;
}

export interface ModelTerminal {
  readonly name: string;
  readonly session?: string;
  /** It can outlast its group. */
  readonly foreground?: string;
  /** Its master is closed. */
  readonly hungUp: boolean;
  readonly tostop: boolean;
  readonly isig: boolean;
  readonly noflsh: boolean;
  /** Typed lines that have not been read. */
  readonly lines: number;
}

export interface ModelOutcome {
  readonly result: string;
  /** The clauses that decided it. */
  readonly clauses: readonly string[];
  readonly state: ModelState;
}

const nameOf = (id: number): string | undefined => (id === NOBODY ? undefined : idName(id));

const descriptorsIn = (set: number): Descriptor[] => DESCRIPTORS.filter((fd) => set & FD[fd]);

function processOf(world: Draft, process: Process): ModelProcess {
  const { pid, parent, state, pgid, sid, terminal, calledExec, lostTerminal, status, call, descriptors, user } =
    process;
  return {
    name: idName(pid),
    parent: nameOf(parent),
    state,
    pgid: idName(pgid),
    sid: idName(sid),
    ctty: terminalName(terminal),
    orphaned: isOrphaned(world, process),
    background: isBackground(world, process),
    calledExec,
    lostTerminal,
    status,
    call: call && printStep(call),
    caught: signalsIn(process.caught),
    pending: signalsIn(process.pending),
    catching: signalsIn(process.catching),
    ignoring: signalsIn(process.ignoring),
    blocking: signalsIn(process.blocking),
    descriptors: descriptorsIn(descriptors),
    revoked: descriptorsIn(descriptors & (process.revoked | process.cutOff)),
    user,
    subreaper: process.isSubreaper,
    threaded: process.isThreaded,
  };
}

function groupOf(members: readonly ModelProcess[]): ModelGroup {
  const [{ pgid, sid, orphaned }] = members as [ModelProcess];
  return { pgid, sid, members: members.map(({ name }) => name), orphaned };
}

export function stateOf(world: World, profile: Profile): ModelState {
  // The rules tell what is orphaned only within a step, so each process is asked as if in one that changes nothing.
  const within = ({ pid }: Process): Draft =>
    new Draft(world, { actor: pid, call: "getpgrp" }, { profile, typical: true }, new Trail());
  const processes = world.processes.map((process) => processOf(within(process), process));
  return {
    processes,
    groups: groupedBy(processes, ({ pgid }) => pgid).map(groupOf),
    terminals: world.terminals.map(({ session, foreground, hungUp, tostop, isig, noflsh, lines }, index) => ({
      name: terminalName(index),
      session: nameOf(session),
      foreground: nameOf(foreground),
      hungUp,
      tostop,
      isig,
      noflsh,
      lines,
    })),
    step(text) {
      const [before, step] = [atRest(world), parseStep(text)];
      return outcomes(before, step, { profile }).map((outcome) => ({
        result: outcome.result,
        clauses: [...new Set(clausesOf(before, step, outcome).map(({ clause }) => clause))],
        state: stateOf(outcome.world, profile),
      }));
    },
  };
}

export const initialState = (profile: ProfileOption = "posix"): ModelState =>
  stateOf(INITIAL_WORLD, profileFrom(profile));

/** The model as an implementation that does the usual thing under a profile. */
export const modelAdapter = (profile: ProfileOption = "posix"): Adapter => play(profileFrom(profile));
