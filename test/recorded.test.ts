// The BSDs cannot be booted here, so their profiles are held to logs that were recorded on them.
import { describe, expect, it } from "vitest";
import { judge } from "../properties/judge/judge.js";
import { fateOf, needs } from "../properties/programs/needs.js";
import { profileNamed } from "../spec/profiles/index.js";
import { workspace } from "./support/command.js";
import { logsOf, tracesOf } from "./support/recorded.js";

const SYSTEMS = ["freebsd", "openbsd", "netbsd"];
const here = workspace();

describe.each(SYSTEMS)("the logs of %s", (system) => {
  const traces = tracesOf(system);
  const named = traces.filter(({ name }) => name);
  const profile = profileNamed(system);

  it("pass under its profile, which judges all but 2% of the scenarios to their end", () => {
    const verdicts = traces.map((trace) => ({ trace, ...judge(trace, profile) }));
    const failed = verdicts.flatMap(({ trace, failures }) => failures.map(({ clause }) => [trace.name, clause]));
    expect(failed).toEqual([]);
    const cut = verdicts.filter(({ trace, undecided }) => trace.name && (undecided || trace.interruption));
    expect(named.length).toBeGreaterThan(400);
    expect(cut.length).toBeLessThan(named.length / 50);
  });

  it("fail under posix, and only by a departure that the profile names", () => {
    const declared = profile.departures.flatMap(({ clauses }) => clauses);
    const failures = named.flatMap((trace) =>
      judge(trace, profileNamed("posix"))
        .failures.slice(0, 1)
        .map(({ clause, related }) => ({ name: trace.name, clauses: [clause, ...related] })),
    );
    expect(failures.length).toBeGreaterThan(profile.departures.length);
    expect(failures.filter(({ clauses }) => !clauses.some((each) => declared.includes(each)))).toEqual([]);
  });

  it.each(SYSTEMS.filter((other) => other !== system))("fail under %s", (other) => {
    expect(named.some((trace) => judge(trace, profileNamed(other)).failures.length > 0)).toBe(true);
  });

  it("have blocking calls and lasting threads, and leave no program not known", () => {
    const made = traces.flatMap(({ steps }) => steps.map(({ step, result }) => `${step.call} ${result}`));
    expect(made).toEqual(expect.arrayContaining(["read blocked", "wait blocked", "pthread_create ok"]));
    const fates = needs().flatMap((need) =>
      named.flatMap((trace) => (trace.name === need.name?.replaceAll(" ", "_") ? fateOf(need, trace) : [])),
    );
    expect(fates.length).toBeGreaterThan(50);
    expect(fates).not.toContain("unknown");
  });
});

it("judge takes a log's profile from the system that greets in it", async () => {
  const log = logsOf("netbsd").find((file) => file.includes("generated"));
  expect(await here.report("judge", log, "--no-save")).toMatchObject({ status: 0, profile: "netbsd" });
});
