// The page of how real systems differ. test/docs.test.ts holds it to be current.
import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { compareRecorded } from "../properties/compare/recorded.js";
import { profileNamed } from "../spec/profiles/index.js";
import { parseScripts } from "../spec/script/parse.js";
import { printStep } from "../spec/script/print.js";
import { ROOT, script } from "./support/command.js";

const compared = (logs) =>
  compareRecorded(
    Object.entries(logs).map(([name, text]) => ({ profile: profileNamed(name), traces: parseScripts(script(text)) })),
  ).map(({ clauses, steps, answers }) => [
    clauses.join(),
    steps.map(printStep).join("; "),
    ...answers.map(({ system, result, seen, breaks }) => [system, result, ...seen, ...(breaks ? ["✗"] : [])].join(" ")),
  ]);

const opens = (ctty) => `== opens; p0: getpgrp -> p0; p0: open tty0 -> ok; = p0 state=running ctty=${ctty}`;
const zombie = (name, steps, result) => `== ${name}; p0: fork p1 -> p1; ${steps}; p0: getpgid p1 -> ${result}`;

it("a difference within POSIX is shown unmarked, without the steps that only ask", () => {
  expect(compared({ linux: opens("tty0"), freebsd: opens("none") })).toEqual([
    ["ctty.open-may-acquire", "p0: open tty0", "linux ok p0 ctty=tty0", "freebsd ok p0 ctty=none"],
  ]);
});

it("a breach is marked, and shown once, by its shortest script", () => {
  const log = (result) =>
    `${zombie("long", "p1: exec -> ok; p1: exit -> ok", result)}; ${zombie("short", "p1: exit -> ok", result)}`;
  expect(compared({ linux: log("p0"), freebsd: log("ESRCH") })).toEqual([
    ["process.includes-zombies", "p0: fork p1; p1: exit; p0: getpgid p1", "linux p0", "freebsd ESRCH ✗"],
  ]);
});

it.each([
  ["a log lacks", "== other; p0: getpgrp -> p0"],
  ["ends in a crash", `${opens("none")}; p0: exit -> crash`],
  ["ends in a hang", `${opens("none")}; p0: setsid -> hang`],
  ["a system's profile refuses", `${opens("none")}; p0: setsid -> p0`],
])("no system is shown on a script that %s", (_, freebsd) => {
  expect(compared({ linux: opens("tty0"), netbsd: opens("none"), freebsd })).toEqual([]);
});

it("the page has the known differences, and no crash or hang", () => {
  const page = readFileSync(`${ROOT}/docs/systems.md`, "utf8");
  expect(page).toContain("| `p0: setpgid 0 0` | `EPERM` | `EPERM` | `EPERM` | **✗** `ok` |");
  expect(page.match(/^\|.*`p0: /gm).length).toBeGreaterThan(60);
  expect(page).not.toMatch(/`(crash|hang)`/);
});
