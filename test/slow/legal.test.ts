import { describe, expect, it } from "vitest";
import { inProcess } from "../../adapters/in-process/target.js";
import { orphaningAlphabet } from "../../models/explore/bounds.js";
import { explore } from "../../models/explore/explore.js";
import { judge } from "../../properties/judge/judge.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { GUARANTEE_NAMES, GUARANTEES } from "../../spec/invariants.js";
import { withChoices, withDeviations } from "../../spec/profile.js";
import { PROFILES } from "../../spec/profiles/index.js";
import { posix, posix2024 } from "../../spec/profiles/posix.js";
import { parseScripts } from "../../spec/script/parse.js";
import { scriptOf } from "../../spec/trace.js";
import { combinedVariations, legalChoices, sampleOf } from "../faults/legal.js";
import { removals, verdictOn } from "../faults/removals.js";
import { VARIATIONS } from "../faults/variations.js";
import { script } from "../support/command.js";

const BOUNDS = { processes: 3, terminals: 1, maxStates: 100_000 };

function refutedIn(profile) {
  const searches = [
    explore({ profile }, BOUNDS, Infinity, { isCoarse: true }),
    explore({ profile }, BOUNDS, Infinity, { alphabet: orphaningAlphabet(BOUNDS), isCoarse: true }),
  ];
  expect(searches.map(({ stoppedBy }) => stoppedBy)).toEqual([undefined, undefined]);
  return GUARANTEE_NAMES.filter((name) => searches.some(({ counterexamples }) => counterexamples.has(name)));
}

describe("the standard's guarantees", () => {
  it.each(PROFILES)("hold under $name, but for its departures", (profile) => {
    const declared = profile.departures.flatMap(({ clauses }) => clauses);
    expect(refutedIn(profile).filter((name) => !declared.includes(GUARANTEES[name].clause))).toEqual([]);
  });

  it.each([
    ["test exit.orphan-two-ways: no always", "orphans-released"],
    ["signal exit.sighup-foreground: skip always", "foreground-hung-up"],
    ["effect exit.releases-ctty: skip always", "terminal-freed"],
  ])("do not hold with %s", (deviation, name) => {
    // Where zombies are links, the signals that an exit leaves out come when the zombie is reaped.
    const system = withChoices(legalChoices(posix, 1), { zombieLinks: ["no"] });
    expect(refutedIn(withDeviations(system, [parseDeviation(deviation)]))).toEqual([name]);
  });
});

/** Sites under a binding clause whose lack no script can show, and why. */
const UNSEEN = {
  "effect fg.none-when-gone: skip": "does nothing: it is there for a fault to be laid on",
  "effect fg.one-per-session/release: skip": "only a master can be asked about a terminal with no session",
  "effect hangup.read-eof: skip": "a player that gives the first legal answer gives it for a closed master too",
  "effect poll.blocks/output: skip": "POSIX does not say what a master has to read",
  "effect poll.blocks/close: skip": "POSIX does not say what a master has to read",
  "effect getrusage.children: skip": "a child's times may round to nothing",
  "effect exec.dispositions/flags: skip": "the flags matter only with a handler, which sets them anew",
  "effect ctty.controlling-process/forget: skip": "serves a signal that POSIX does not demand",
  "effect signal.extra-documented/hangup: skip": "serves a signal that POSIX does not demand",
  "signal signal.extra-documented: skip": "a signal that POSIX allows and does not demand",
  "signal spawn.errors: skip": "a signal that POSIX allows and does not demand",
};

describe.each([posix, posix2024])("under $name", (referee) => {
  const players = [1, 2, 3, 4, 5, 6].map((seed) => legalChoices(referee, seed + referee.edition));
  const all = removals(referee).filter(({ name }) => !(name in UNSEEN));

  it("there are over 150 things to take out", () => {
    expect(all.length).toBeGreaterThan(150);
  });

  it.each(all)("no sampled combination of choices excuses $name", (removal) => {
    const verdicts = players.map((player) => verdictOn(removal, player, referee));
    expect(verdicts).toContain("caught");
    expect(verdicts).not.toContain("excused");
  });
});

it.each([1, 2, 3, 4, 5, 6, 7, 8])("posix accepts legal variations in combination %i", async (seed) => {
  const { steps, alarms } = await sampleOf(combinedVariations(seed), posix, seed, 50);
  expect([...alarms.values()]).toEqual([]);
  expect(steps).toBeGreaterThan(2000);
});

it("a group is not orphaned by a zombie that is reaped as its siblings are adopted", async () => {
  const steps = [
    "p0: spawn p1 group=0; p1: subreaper; p1: signal CHLD ignore; p1: spawn p2 group=p0; p2: signal CHLD default",
    "p2: fork p3; p2: fork p4; p3: exit; p2: kill p4 STOP; p2: spawn p5 group=0; p2: kill p5 STOP; p2: exit",
  ];
  const { adapter } = VARIATIONS.find(({ name }) => name === "zombies-are-links");
  const [trace] = await inProcess(adapter(), { trusted: true }).run(
    parseScripts(script(steps.join("; "))).map(scriptOf),
  );
  expect(judge(trace, posix)).toMatchObject({ failures: [], steps: 12 });
});
