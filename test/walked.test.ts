import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { judge } from "../properties/judge/judge.js";
import { GAPS } from "../spec/gaps.js";
import { PROFILES } from "../spec/profiles/index.js";
import { parseScripts } from "../spec/script/parse.js";
import { fixture } from "./support/command.js";

describe.each(["posix", "macos", "illumos"])("%s, on scenarios walked through its text or source", (name) => {
  const profile = PROFILES.find((each) => each.name === name);
  const traces = (file) => parseScripts(readFileSync(fixture(`walked/${file}.jc`), "utf8"));

  it.each([...traces(name), ...(name === "posix" ? [] : traces(`${name}-blind`))])("accepts $name", (trace) => {
    const { failures, steps, undecided } = judge(trace, profile);
    expect(failures).toEqual([]);
    if (steps < trace.steps.length) expect(profile.gaps.map((name) => GAPS[name].text)).toContain(undecided);
  });

  it.each(traces(`${name}-refused`))("refuses $name", (trace) => {
    expect(judge(trace, profile).failures).not.toEqual([]);
  });
});
