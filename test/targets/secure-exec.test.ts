import { expect, it } from "vitest";
import { idsOf, ROOT, workspace } from "../support/command.js";

const here = workspace();

it("the example adapter finds the departures of @secure-exec/core", async () => {
  const report = await here.report(
    "check",
    "--adapter",
    `${ROOT}/examples/secure-exec.mjs`,
    "--seed",
    "1",
    "--runs",
    "64",
  );
  expect(idsOf(report.findings)).toEqual(
    expect.arrayContaining(["setsid.eperm-pgid-in-use/succeeds", "tcsetpgrp.enotty/succeeds"]),
  );
  expect(report.findings.filter(({ kind, call }) => kind === "crash" || call.startsWith("get"))).toEqual([]);
  expect(report.unsupported).toContain("signals");
});
