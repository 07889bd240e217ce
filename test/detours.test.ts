// A fault in a call that scenarios set up with may not hide the faults that they are about.
import { expect, it } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { Campaign } from "../properties/run/campaign.js";
import { detoursFrom } from "../properties/scenarios/detours.js";
import { linux } from "../spec/profiles/linux.js";
import { parseScripts } from "../spec/script/parse.js";
import { printStep } from "../spec/script/print.js";
import { scriptOf } from "../spec/trace.js";
import { script } from "./support/command.js";
import { having } from "./support/deviating.js";

const JOB = "p0: tiocsctty tty0; p0: fork p1; p0: setpgid p1 0; p0: tcsetpgrp tty0 p1; p1: read tty0";

async function detoursOn(faults, text = JOB) {
  const given = scriptOf(parseScripts(script(text))[0]);
  const [trace] = await inProcess(having(...faults), { trusted: true }).run([given]);
  return detoursFrom(given, trace, linux).map(({ steps }) => steps.map(printStep).join("; "));
}

it.each([
  ["effect fork.inherits-ctty: skip when call=fork", "p0: spawn p1; p1: setpgid p1 0; p0: tcsetpgrp"],
  ["call fork: sets state=stopped when target-named=yes", "p0: fork p1; p0: kill p1 CONT; p0: setpgid"],
  ["call setpgid: gives EINVAL when pgid=zero", "p0: setpgid p1 p1; p0: tcsetpgrp"],
  ["call setpgid: gives ENOSYS when call=setpgid", "p0: spawn p1 group=0; p0: tcsetpgrp"],
  ["call tiocsctty: gives ENOTTY", "p0: open tty0; p0: fork p1"],
  ["call tcsetpgrp: gives EPERM", "p1: block TTOU; p1: tcsetpgrp tty0 p1; p1: unblock TTOU; p1: read tty0"],
])("there is a way round %s", async (fault, way) => {
  expect(await detoursOn([fault])).toContainEqual(expect.stringContaining(way));
});

it("there is none where the scenario stays on its course, or goes wrong in its last step", async () => {
  expect(await detoursOn([])).toEqual([]);
  expect(await detoursOn(["call setpgid: returns 1 when expected=success"])).toEqual([]);
  expect(await detoursOn(["call setpgid: gives ENOSYS"], "p0: fork p1; p1: setpgid 0 0")).toEqual([]);
});

it("the scenarios alone show a fault that needs a terminal, where TIOCSCTTY gives none", async () => {
  const faults = ["call tiocsctty: gives EIO", "check background-orphaned in write: gives proceed"];
  const target = inProcess(having(...faults), { trusted: true });
  const { findings } = await new Campaign(target, { profile: linux, seed: 1, runs: 0 }).run();
  expect(findings.map(({ call }) => call)).toEqual(expect.arrayContaining(["tiocsctty", "write"]));
});
