// No command may destroy a file of the user's, or lose its own output without a word.
import { execFileSync } from "node:child_process";
import { lstatSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fixture, MAIN, workspace } from "./support/command.js";

const here = workspace();
const JOBCHECK = `'${process.execPath}' '${MAIN}'`;
const TRACE = fixture("v1/trace.jc");
const asRoot = process.geteuid() === 0;
const canMount = (await here.attempt("unshare -rm true")).status === 0;

describe.concurrent("output", () => {
  it.runIf(asRoot)("agent build leaves a device node a device node, and writes to no disk", async () => {
    execFileSync("mknod", [here.path("sink"), "c", "1", "3"]);
    execFileSync("mknod", [here.path("disk"), "b", "240", "0"]);
    await here.launch(["agent", "build", "-o", "sink"], { env: { CFLAGS: "-O0" } }).ended;
    expect(lstatSync(here.path("sink")).isCharacterDevice()).toBe(true);
    expect(await here.jobcheck("agent", "build", "-o", "disk")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("is a disk"),
    });
  });

  it.each(["clauses", "help check", `judge ${TRACE}`])("%s says that the disk is full", async (command) => {
    const { status, stderr } = await here.attempt(`${JOBCHECK} ${command} > /dev/full`);
    expect(stderr).toMatch(/cannot write .*no space left/);
    expect(status).toBe(2);
  });

  it("a disk that fills up half way is told too", async () => {
    const { status, stderr } = await here.attempt(`trap '' XFSZ; ulimit -f 1; ${JOBCHECK} clauses > cut.txt`);
    expect(stderr).toMatch(/cannot write .*too large/);
    expect(status).toBe(2);
  });

  it("goes to /dev/stdout where that is a socket", async () => {
    expect(await here.sh("test -S /dev/stdout && echo yes")).toBe("yes\n");
    const { status, stdout } = await here.jobcheck("clauses", "setsid", "-o", "/dev/stdout");
    expect([status, stdout]).toEqual([0, expect.stringContaining("setsid.returns-pgid")]);
  });

  it.runIf(canMount)("goes into a file that is mounted by itself", async () => {
    for (const name of ["outside.txt", "inside.txt"]) here.write(name, "old");
    await here.sh(`unshare -rm sh -ec "mount --bind outside.txt inside.txt; ${JOBCHECK} clauses setsid -o inside.txt"`);
    expect(here.read("outside.txt")).toContain("setsid.returns-pgid");
  });

  it.each([
    ["a", "check --baseline a -o ./a", "--output and --baseline"],
    ["b", "check -o b --save-profile b", "--output and --save-profile"],
    ["c", "check --baseline c --save-profile c.link", "--save-profile and --baseline"],
    ["d", "replay d --trace d", "--trace and an input"],
    ["e", "export e -o e.link", "--output and an input"],
    ["f", "judge f --baseline f --update-baseline", "--baseline and an input"],
  ])("takes the place of no other file: %s: %s", async (name, command, roles) => {
    symlinkSync(here.write(name, "p0: getpgrp -> p0\n"), here.path(`${name}.link`));
    const { status, stderr } = await here.jobcheck(...command.split(" "));
    expect(stderr).toContain(`${roles} are both`);
    expect([status, here.read(name)]).toEqual([2, "p0: getpgrp -> p0\n"]);
  });
});

describe.concurrent("input without end is refused", () => {
  it.each([
    [`yes 'jc< more\\' | ${JOBCHECK} judge -`, /-:\d+: a line of the agent's is longer than the limit/],
    [`${JOBCHECK} check --exec "yes 'jc< more\\\\'"`, /a line of the agent's is longer than the limit/],
    [`yes '' | ${JOBCHECK} judge -`, /-:\d+: no script has ended within the limit of 1000000 lines/],
    [`yes | ${JOBCHECK} merge /dev/stdin`, /larger than the limit of 64 MB/],
    [`${JOBCHECK} merge ${here.write("deep.json", "[".repeat(200_000))}`, /deep\.json: .*deeper than the limit/],
  ])("%#", async (command, message) => {
    const { status, stderr } = await here.attempt(command);
    expect(stderr).toMatch(message);
    expect(status).toBe(2);
  });
});
