import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { judge } from "../properties/judge/judge.js";
import { PROFILES } from "../spec/profiles/index.js";
import { parseScripts } from "../spec/script/parse.js";
import { fixture } from "./support/command.js";

describe.each(["posix", "freebsd", "macos", "illumos"])(
  "%s, on scenarios walked through its text or source",
  (name) => {
    const profile = PROFILES.find((each) => each.name === name);
    const traces = (file) => parseScripts(readFileSync(fixture(`walked/${file}.jc`), "utf8"));

    it.each([...traces(name), ...(name === "posix" ? [] : traces(`${name}-blind`))])("accepts $name", (trace) => {
      expect(judge(trace, profile)).toMatchObject({ failures: [], steps: trace.steps.length });
    });

    it.each(traces(`${name}-refused`))("refuses $name", (trace) => {
      expect(judge(trace, profile).failures).not.toEqual([]);
    });
  },
);
