import { describe, expect, it } from "vitest";
import { orphaningAlphabet } from "../../models/explore/bounds.js";
import { explore } from "../../models/explore/explore.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { GUARANTEE_NAMES, GUARANTEES } from "../../spec/invariants.js";
import { withDeviations } from "../../spec/profile.js";
import { PROFILES } from "../../spec/profiles/index.js";
import { posix, posix2024 } from "../../spec/profiles/posix.js";
import { combinedVariations, legalChoices, sampleOf } from "../faults/legal.js";
import { removals, verdictOn } from "../faults/removals.js";

const BOUNDS = { processes: 3, terminals: 1, maxStates: 100_000 };

function refutedIn(profile) {
  const searches = [
    explore({ profile }, BOUNDS),
    explore({ profile }, BOUNDS, Infinity, { alphabet: orphaningAlphabet(BOUNDS) }),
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
    expect(refutedIn(withDeviations(legalChoices(posix, 1), [parseDeviation(deviation)]))).toEqual([name]);
  });
});

describe.each([posix, posix2024])("under $name", (referee) => {
  it("no sampled combination of choices excuses the lack of a binding clause", () => {
    const players = [1, 2, 3, 4, 5, 6].map((seed) => legalChoices(referee, seed + referee.edition));
    const wrong = removals(referee).flatMap((removal) => {
      const verdicts = players.map((player) => verdictOn(removal, player, referee));
      return verdicts.includes("excused") || !verdicts.includes("caught") ? `${removal.name}: ${verdicts}` : [];
    });
    expect(wrong).toEqual([]);
  });
});

it.each([1, 2, 3, 4, 5, 6, 7, 8])("posix accepts legal variations in combination %i", async (seed) => {
  const { steps, alarms } = await sampleOf(combinedVariations(seed), posix, seed, 50);
  expect([...alarms.values()]).toEqual([]);
  expect(steps).toBeGreaterThan(2000);
});
