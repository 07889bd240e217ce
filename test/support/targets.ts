import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ROOT } from "./command.js";

export const KERNEL = join(ROOT, ".targets/vmlinuz");

export const inGvisor = (program) => `runsc --network=none --ignore-cgroups --platform=ptrace do ${program}`;

/** Gives the command that boots the stock kernel, with these files, into a shell command. */
export async function stockKernel({ sh }, name, command, files) {
  if (!existsSync(KERNEL)) throw new Error("there is no stock kernel: run .ci/install-targets");
  await sh(`${ROOT}/examples/qemu/initramfs.sh ${name}.cpio '${command}' ${files}`);
  return `${ROOT}/examples/qemu/boot.sh ${KERNEL} ${name}.cpio`;
}

/** Exports every cause of a report. No test may pass on the target, and each must pass on the stock kernel. */
export async function expectExportsToTell(here, file, { compiler = "cc", run }) {
  const report = JSON.parse(here.read(file));
  // A probe's finding has no script.
  const shown = report.causes.map(({ findings: [id] }) => report.findings.find((each) => each.id === id));
  const findings = shown.filter(({ length }) => length > 0);
  const onTarget = {};
  await here.sh("mkdir tests");
  for (const [index, { id }] of findings.entries()) {
    const { status, stderr } = await here.jobcheck("export", file, id, "-o", `${index}.c`);
    expect(status, stderr).toBe(0);
    const flags = `-Wall -Wextra -Werror -static -pthread ${index}.c -o`;
    await here.sh(`cc ${flags} tests/${index}`);
    await here.sh(compiler === "cc" ? `cp tests/${index} test` : `${compiler} ${flags} test`);
    // A wedged sandbox ignores its own time limit and SIGTERM, and holds on to its output.
    const result = await here.attempt(`timeout -s KILL 20 ${run(here.path("test"))} >/dev/null 2>&1`);
    onTarget[id] = result.status === 0 || result.status === 77 ? `exit status ${result.status}` : "fails";
  }
  const boot = await stockKernel(here, "tests", 'for t in /[0-9]*; do $t; echo "status $t $?"; done', "tests/*");
  const log = await here.sh(`${boot} </dev/null`);
  const onStock = findings.map(({ id }, index) => [id, new RegExp(`status /${index} (\\d+)`).exec(log)?.[1]]);
  // A script that goes through another fault cannot be set up as a sound system would have it, and says so.
  const unfailed = Object.entries(onTarget).filter(([, outcome]) => outcome !== "fails");
  expect.soft(unfailed.filter(([, outcome]) => outcome !== "exit status 77")).toEqual([]);
  expect.soft(unfailed.length).toBeLessThanOrEqual(findings.length / 10);
  expect(Object.fromEntries(onStock)).toEqual(Object.fromEntries(findings.map(({ id }) => [id, "0"])));
}
