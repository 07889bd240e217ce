// Other builds of the agent, on this machine's kernel.
import fc from "fast-check";
import { expect, it } from "vitest";
import { frame } from "../../adapters/agent/protocol.js";
import { CALLS, DESCRIPTORS } from "../../spec/vocabulary.js";
import { idsOf, workspace } from "../support/command.js";
import { hostFindings } from "../support/host.js";

const here = workspace();
const check = (exec) => here.report("check", "--exec", exec, "--seed", "1", "--runs", "32");

it("with musl", async () => {
  const { findings, stats } = await check(
    await here.agent("musl", { CC: "musl-gcc", CFLAGS: "-Wall -Werror" }, "--static"),
  );
  expect(stats.generated).toBe(32);
  expect(idsOf(findings)).toEqual(await hostFindings());
});

it("with nothing but POSIX to watch processes by", async () => {
  const CFLAGS = "-Wall -Werror -DJOBCHECK_NO_PROCFS -DJOBCHECK_NO_THREADS -DJOBCHECK_NO_SPAWN";
  const { findings, unsupported } = await check(await here.agent("plain", { CFLAGS }));
  expect(unsupported).toEqual(["spawn", "threads", "spawn-setsid", "stopped-parents"]);
  expect(idsOf(findings)).toEqual(await hostFindings());
});

it("with no /proc, and no way to adopt orphans either", async () => {
  await here.sh(`cc -shared -fPIC ${here.write("refuse.c", "int prctl(void) { return -1; }")} -o refuse.so`);
  const agent = await here.agent("blind", { CFLAGS: "-DJOBCHECK_NO_PROCFS" });
  const { findings, unsupported } = await check(`LD_PRELOAD=${here.path("refuse.so")} ${agent}`);
  expect(unsupported).toEqual(["orphans", "stopped-parents"]);
  // What this kernel is known for may be out of its sight.
  expect(await hostFindings()).toEqual(expect.arrayContaining(idsOf(findings)));
});

it("under AddressSanitizer and UBSan, on scripts and on arbitrary lines", async () => {
  const agent = await here.agent("sanitized", { CFLAGS: "-g -fsanitize=address,undefined -fno-sanitize-recover=all" });
  // A puppet has no standard error. Leaks are not looked for, since that takes ptrace and stops the process.
  const exec = `ASAN_OPTIONS=detect_leaks=0:log_path=$PWD/complaint UBSAN_OPTIONS=log_path=$PWD/complaint ${agent}`;
  expect(idsOf((await check(exec)).findings)).toEqual(await hostFindings());

  const word = fc.oneof(
    fc.constantFrom(...CALLS, ...DESCRIPTORS, "p1", "p99999999999", "-p1", "0", "group=", "thread"),
    fc.string(),
  );
  const step = fc
    .array(word, { maxLength: 4 })
    .map((words) => frame(`step p0: ${words.join(" ")}`) + frame("run 1 1 5000"));
  const noise = fc
    .uint8Array({ maxLength: 9000, size: "max" })
    .map((bytes) => `jc> ${Buffer.from(bytes).toString("latin1")}\n`);
  here.write(
    "noise",
    Buffer.from(
      fc.sample(fc.oneof({ arbitrary: step, weight: 20 }, noise), { seed: 1, numRuns: 3000 }).join(""),
      "latin1",
    ),
  );
  expect(await here.sh(`${exec} < noise`)).toMatch(/end 1 ok[\s\S]*jc< bye/);
  expect(await here.sh("cat complaint.* 2>/dev/null; true")).toBe("");
});
