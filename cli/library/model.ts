import { clausesOf } from "../../models/coverage/in-play.js";
import { modelAdapter as play } from "../../models/machine/player.js";
import { atRest, outcomes } from "../../models/machine/step.js";
import { INITIAL_WORLD, NOBODY, type World } from "../../models/state/world.js";
import type { Adapter } from "../../spec/adapter.js";
import { idName } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { parseStep } from "../../spec/script/parse-step.js";
import { type Signal, signalsIn } from "../../spec/signals.js";
import { terminalName } from "../../spec/trace.js";
import { type ProfileOption, profileFrom } from "./profile.js";

/** The model for users' own properties. It speaks in the words of scripts, so that its insides are free to change. */
export interface ModelState {
  /** Those that have not been reaped, oldest first. */
  readonly processes: readonly {
    readonly name: string;
    /** Absent for p0 and for orphans. */
    readonly parent?: string;
    readonly state: "running" | "blocked" | "stopped" | "zombie";
    readonly pgid: string;
    readonly sid: string;
    readonly ctty: string;
    /** The signals whose handlers the last step made run. */
    readonly caught: readonly Signal[];
    readonly pending: readonly Signal[];
  }[];
  readonly terminals: readonly { readonly name: string; readonly session?: string; readonly foreground?: string }[];
  /** Everything that a step, such as `p0: setsid`, may do from here, the usual thing first. */
  step(step: string): ModelOutcome[];
}

export interface ModelOutcome {
  readonly result: string;
  /** The clauses that decided it. */
  readonly clauses: readonly string[];
  readonly state: ModelState;
}

const nameOf = (id: number): string | undefined => (id === NOBODY ? undefined : idName(id));

export const stateOf = (world: World, profile: Profile): ModelState => ({
  processes: world.processes.map(({ pid, parent, state, pgid, sid, terminal, caught, pending }) => ({
    name: idName(pid),
    parent: nameOf(parent),
    state,
    pgid: idName(pgid),
    sid: idName(sid),
    ctty: terminalName(terminal),
    caught: signalsIn(caught),
    pending: signalsIn(pending),
  })),
  terminals: world.terminals.map(({ session, foreground }, index) => ({
    name: terminalName(index),
    session: nameOf(session),
    foreground: nameOf(foreground),
  })),
  step: (step) =>
    outcomes(atRest(world), parseStep(step), { profile }).map((outcome) => ({
      result: outcome.result,
      clauses: [...new Set(clausesOf(atRest(world), parseStep(step), outcome).map(({ clause }) => clause))],
      state: stateOf(outcome.world, profile),
    })),
});

export const initialState = (profile: ProfileOption = "posix"): ModelState =>
  stateOf(INITIAL_WORLD, profileFrom(profile));

/** The model as an implementation that does the usual thing under a profile. */
export const modelAdapter = (profile: ProfileOption = "posix"): Adapter => play(profileFrom(profile));
