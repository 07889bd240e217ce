import { expect, it } from "vitest";
import { CLAUSES } from "../../spec/clauses/index.js";
import { script, workspace } from "../support/command.js";
import { stockKernel } from "../support/targets.js";

const here = workspace();

it("the stock kernel has no finding under linux", async () => {
  await here.agent("agent", {}, "--static");
  const boot = await stockKernel(here, "live", "/agent", "agent");
  const report = await here.report("check", "--exec", boot, "--seed", "1", "--runs", "120");
  expect(report).toMatchObject({ status: 0, profile: "linux", findings: [], unsupported: [] });
  expect(report.incomplete).toEqual({});
  expect(report.stats.steps).toBeGreaterThan(9000);
  expect(report.clauses.exercised.length).toBeGreaterThan(Object.keys(CLAUSES).length - 15);
});

it("a kernel panic in an offline run names the step", async () => {
  await here.jobcheck("pack", here.write("one.jc", script("p0: fork p1; p1: setsid; p1: getsid 0")), "-o", "one.pack");
  const panic = "/agent < /one.pack | sed /step.1/q; stty sane; echo c > /proc/sysrq-trigger";
  await here.sh(`${await stockKernel(here, "panic", panic, "agent one.pack")} </dev/null >panic.log`);
  expect(here.read("panic.log")).toContain("Kernel panic");
  expect(await here.report("judge", "panic.log")).toMatchObject({
    status: 1,
    findings: [{ kind: "crash", call: "setsid" }],
  });
});

it("a serial port stands in for tty0, and is left as it was", async () => {
  await here.agent("agent", {}, "--static");
  const serial = "-serial mon:stdio -serial null";
  const report = await here.report(
    "check",
    "--exec",
    `${await stockKernel(here, "line", "/agent", "agent")} ${serial}`,
    "--terminal",
    "/dev/ttyS1",
    "--seed",
    "1",
    "--runs",
    "16",
  );
  expect(report).toMatchObject({ status: 0, findings: [], unsupported: expect.arrayContaining(["terminals", "type"]) });
  expect(report.clauses.exercised).toEqual(
    expect.arrayContaining(["read.sigttin", "tcsetpgrp.sets-foreground", "exit.sighup-foreground"]),
  );

  const changes = script("p0: tcsetattr tty0 tostop; p0: tcsetattr tty0 -icanon; p0: tcsetwinsize tty0 30");
  await here.jobcheck("pack", here.write("changes.jc", changes), "--terminal", "/dev/ttyS1", "-o", "changes.pack");
  const look = "echo settings $(stty -a </dev/ttyS1)";
  // The last stty waits until the console has sent everything.
  const command = `exec 9</dev/ttyS1; stty -echo rows 7 </dev/ttyS1; ${look}; /agent </changes.pack; ${look}; stty sane`;
  const log = await here.sh(`${await stockKernel(here, "back", command, "agent changes.pack")} ${serial} </dev/null`);
  const [before, after] = log.match(/settings speed .*/g);
  expect(log).toContain("end 0 ok 3");
  expect([before, after]).toEqual([expect.stringContaining("rows 7"), before]);
});
