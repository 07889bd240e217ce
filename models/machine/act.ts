import type { ClauseId } from "../../spec/clauses/index.js";
import { clauseOf, type EffectName, type TestName } from "../../spec/deviations/sites.js";
import type { Result } from "../../spec/trace.js";
import { addExtras } from "../deviations/edits.js";
import type { About } from "../deviations/visit.js";
import type { Process, Terminal } from "../state/world.js";
import { ANYONE, type Draft, type Facet } from "./draft.js";

export type ActName = ClauseId | EffectName | TestName;

/** How each field shows in what is read back. The others show only in later calls. */
const FACETS: ReadonlyMap<string, Facet> = new Map<keyof Process | keyof Terminal, Facet>([
  ["state", "state"],
  ["parent", "state"],
  ["pgid", "pgid"],
  ["sid", "sid"],
  ["terminal", "ctty"],
  ["foreground", "foreground"],
  ["disowned", "foreground"],
  ["catching", "dispositions"],
  ["ignoring", "dispositions"],
  ["blocking", "dispositions"],
  ["pending", "pending"],
]);

function facetOf(fields: object): Facet {
  for (const field in fields) return FACETS.get(field) ?? "hidden";
  return "hidden";
}

const SKIP = ["skip"] as const;
const NOTHING: About = {};

/**
 * What a rule does by one clause. Since it all passes through here, each part is cited, and a deviation can take it
 * out, with no rule knowing of that.
 */
export class Act<Name extends ActName> {
  constructor(
    private readonly world: Draft,
    readonly name: Name,
  ) {}

  set(this: Act<EffectName>, process: Process, fields: Partial<Process>, signal = 0): void {
    const { world, name } = this;
    world.cite(clauseOf(name), facetOf(fields), process.pid, signal);
    if (world.isWatchful && world.deviation("effect", name, SKIP, { target: process, signal })) return;
    Object.assign(world.edit(process.pid), fields);
  }

  setTerminal(this: Act<EffectName>, index: number, fields: Partial<Terminal>): void {
    const { world, name } = this;
    world.cite(clauseOf(name), facetOf(fields));
    if (world.isWatchful && world.deviation("effect", name, SKIP, NOTHING)) return;
    Object.assign(world.editTerminal(index), fields);
  }

  /** An effect that is made of others. `facet` is where it shows. */
  does(this: Act<EffectName>, facet: Facet, about: About, effect: () => void): void {
    const { world, name } = this;
    world.cite(clauseOf(name), facet, about.target?.pid ?? ANYONE, about.signal);
    if (!world.isWatchful) {
      effect();
    } else if (!world.deviation("effect", name, SKIP, about)) {
      const { within, subject } = world;
      world.within = name;
      world.subject = about.target?.pid ?? subject;
      effect();
      world.within = within;
      addExtras(world, "effect", name, about);
      world.subject = subject;
    }
  }

  /** A definition of the standard's, as the system applies it. */
  holds(this: Act<TestName>, truth: boolean, about: About = NOTHING): boolean {
    const { world, name } = this;
    return world.isWatchful && world.deviation("test", name, [truth ? "no" : "yes"], about, truth) ? !truth : truth;
  }

  /** Whether the clause keeps something from happening. `facet` is where that would have shown. */
  prevents(this: Act<TestName>, truth: boolean, facet: Facet, about: About = NOTHING): boolean {
    if (truth) this.world.cite(clauseOf(this.name), facet, about.target?.pid ?? ANYONE, about.signal);
    return this.holds(truth, about);
  }

  returns(result: Result): Result {
    this.world.cite(clauseOf(this.name), "value");
    return result;
  }
}
