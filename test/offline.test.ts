// A pack whose run is ended by a panic, and a baseline with no host attached.
import { beforeAll, expect, it } from "vitest";
import { cachedAgent } from "../adapters/agent/build.js";
import { idsOf, script, workspace } from "./support/command.js";

const here = workspace();
const SCRIPTS = [
  "p0: getpgrp",
  "p0: fork p1; p0: tcdrain tty0",
  "p0: getppid",
  "p0: fork p1; p0: tcdrain tty0",
  "p0: tcdrain tty1",
  "p0: getsid 0",
];

/** Runs a pack on this kernel, and cuts the log as a panic in tcdrain would. */
async function boot(pack, log) {
  const whole = await here.sh(`${cachedAgent()} < ${pack}`);
  return here.write(
    log,
    whole.replace(/(jc< step .* tcdrain .*\n)[\s\S]*/, "$1panic: ttywait\n#0 a\n#1 b\n#2 c\n#3 d\n"),
  );
}

beforeAll(async () => {
  await here.jobcheck(
    "pack",
    here.write("six.jc", script(`==; ${SCRIPTS.join("; ==; ")}`)),
    "--profile",
    "posix-2024",
    "-o",
    "six.pack",
  );
  await boot("six.pack", "first.log");
});

it.concurrent("judge says how to pack what is left, and joins the logs", async () => {
  const first = await here.report("judge", "first.log");
  expect(first).toMatchObject({
    profile: "posix-2024",
    interrupted: true,
    findings: [{ summary: expect.stringContaining("panic: ttywait") }],
  });
  const [, from] = /4 scripts of the pack's 6 did not run.*--rest-of PACK --from (\d+)/.exec(first.notes[0]);
  await here.jobcheck("pack", "--rest-of", "six.pack", "--from", from, "-o", "second.pack");
  const second = await here.report("judge", "first.log", await boot("second.pack", "second.log"));
  expect(second.notes[0]).toMatch(/^1 script of .* --from 5/);
  await here.jobcheck("pack", "--rest-of", "second.pack", "--from", "5", "-o", "third.pack");
  const all = await here.report("judge", "first.log", "second.log", await boot("third.pack", "third.log"));
  expect([all.status, all.interrupted, all.stats.sequences]).toEqual([1, undefined, 5]);
  expect(all.notes).toEqual(["Left out of the pack, and so not checked: 1 script."]);
  expect(await here.report("judge", "third.log")).toMatchObject({ status: 2, interrupted: true });
});

it.concurrent("a pack that an editor has saved is resumed whole, and a changed one is refused", async () => {
  const rest = (name, text) => here.jobcheck("pack", "--rest-of", here.write(name, text), "--from", "2");
  const pack = here.read("six.pack");
  const { stdout } = await rest("clean.pack", pack);
  expect(stdout).toContain("p0: getppid");
  expect(await rest("saved.pack", pack.replaceAll("\n", " \r"))).toMatchObject({ status: 0, stdout });
  expect(await rest("changed.pack", pack.replace("getppid", "getpgrp"))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/changed\.pack: line \d+ is damaged/),
  });
});

it.concurrent("a call can be left out of the rest", async () => {
  await here.jobcheck("pack", "--rest-of", "six.pack", "--from", "2", "--leave-out", "tcdrain", "-o", "clear.pack");
  const { interrupted, notes } = await here.report("judge", "first.log", await boot("clear.pack", "clear.log"));
  expect([interrupted, notes]).toEqual([undefined, ["Left out of the pack, and so not checked: 2 scripts."]]);
});

it.concurrent("a baseline is recorded from a log, and guards another", async () => {
  const flags = ["--baseline", "known.jc"];
  const few = [
    "--no-scenarios",
    "--seed",
    "1",
    "--runs",
    "6",
    "--can",
    "fork,exit,setsid,setpgid,getsid,signals,orphans,stopped-parents",
  ];
  await here.jobcheck("pack", ...flags, "--update-baseline", "--profile", "linux", ...few, "-o", "record.pack");
  expect(
    await here.jobcheck("judge", await boot("record.pack", "record.log"), ...flags, "--update-baseline"),
  ).toMatchObject({ status: 0 });
  await here.jobcheck("pack", ...flags, "-o", "guard.pack");
  const quiet = await here.report("judge", await boot("guard.pack", "guard.log"), ...flags);
  expect(quiet).toMatchObject({ status: 0, guard: { scripts: 6 }, notes: [] });
  await here.sh(`cc -shared -fPIC ${here.write("idle.c", "int setpgid(int pid, int pgid) { return 0; }")} -o idle.so`);
  await here.sh(`LD_PRELOAD=./idle.so ${cachedAgent()} < guard.pack > worse.log`);
  const worse = await here.report("judge", "worse.log", ...flags);
  expect([worse.status, idsOf(worse.findings)]).toEqual([
    1,
    expect.arrayContaining([expect.stringMatching(/^setpgid\./)]),
  ]);
});
