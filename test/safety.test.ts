import { beforeAll, describe, expect, it } from "vitest";
import { frame } from "../adapters/agent/protocol.js";
import { MAIN, ROOT, script, workspace } from "./support/command.js";
import { newMark, until } from "./support/processes.js";

const here = workspace();
const jobcheck = `${process.execPath} ${MAIN}`;
const UNHARMED = /signals 0, terminal unchanged\n$/;

const RECKLESS = [
  "p0: kill 0 HUP; p0: kill -p0 TERM; p0: kill 0 KILL",
  "p0: fork p1; p1: setsid; p1: exit; p0: wait p1; p0: kill p1 KILL; p0: kill -p1 KILL; p0: killpg p1 KILL",
  "p0: kill p9 KILL; p0: kill -p9 KILL; p0: kill -1 0",
  "p0: open devtty; p0: tiocsctty devtty steal; p0: tcsetattr devtty -isig; p0: tcsetpgrp devtty p0; p0: tiocnotty devtty",
  "p0: close master0; p0: open tty0; p0: fork p1; p0: kill 0 STOP",
];

beforeAll(async () => {
  await here.sh(`cc -Wall -Wextra -Werror ${ROOT}/test/support/bystander.c -o bystander`);
  await here.agent("agent", { CFLAGS: "-O0" });
  here.write("reckless.jc", RECKLESS.map((steps) => `==\n${script(steps)}`).join(""));
});

describe("bystanders in the caller's group, and the caller's terminal", () => {
  it("are watched in earnest", async () => {
    expect(await here.sh("./bystander sh -c 'stty tostop; kill -s WINCH 0'")).toMatch(
      /signals 0x\w+, terminal changed/,
    );
  });

  it.each(["check --seed 1 --runs 16 --no-scenarios", "replay reckless.jc"])(
    "are left alone by %s",
    async (command) => {
      const mark = newMark();
      const output = await here.sh(`./bystander ${jobcheck} ${command}`, { env: mark.env });
      expect(output).toMatch(/\d steps/);
      expect(output).toMatch(UNHARMED);
      expect(mark.stats()).toEqual([]);
    },
  );

  it("are left alone by an agent that runs among them", async () => {
    await here.jobcheck("pack", "reckless.jc", "-o", "reckless.pack");
    expect(await here.sh("./bystander sh -c './agent < reckless.pack'")).toMatch(
      /end 4 ok[\s\S]*signals 0, terminal unchanged/,
    );
  });

  it("are left alone where setsid only pretends to work", async () => {
    await here.sh(`cc -shared -fPIC ${here.write("lie.c", "int setsid(void) { return 0; }")} -o lie.so`);
    await here.jobcheck("pack", "reckless.jc", "-o", "lie.pack");
    const output = await here.sh(`./bystander sh -c 'LD_PRELOAD=${here.path("lie.so")} ./agent < lie.pack'`);
    expect(output).toContain("fatal setsid");
    expect(output).toMatch(UNHARMED);
  });

  it("are left alone by lines that no script can spell", async () => {
    // SIGWINCH does no harm if the guard should fail.
    const lines = ["-1", "unused", "-unused", "1"].flatMap((id, tag) => [
      `step p0: kill ${id} WINCH`,
      `run ${tag} 1 5000`,
    ]);
    const output = await here.sh(
      `./bystander sh -c './agent < ${here.write("raw.pack", lines.map((line) => frame(line)).join(""))}'`,
    );
    expect(output).toMatch(/end 3 cut 0/);
    expect(output).toMatch(UNHARMED);
  });
});

describe("nothing is left, and so no pseudo-terminal either,", () => {
  it.each([
    ["SIGINT", []],
    ["SIGTERM", ["--exec", "./agent"]],
    ["SIGKILL", []],
    ["SIGKILL", ["--exec", "./agent"]],
  ])("after %s, while a process is stopped %j", async (signal, flags) => {
    const mark = newMark();
    const { child, ended } = here.launch(["check", "--seed", "1", "--time", "80", "--no-scenarios", ...flags], {
      env: mark.env,
    });
    // The agent stops one process of its own as it starts.
    await until(() => mark.hasStopped() && mark.stats().length > 9);
    child.kill(signal);
    expect((await ended).status).not.toBe(0);
    await until(() => mark.stats().length === 0);
  });
});

it("^C prints the findings so far", async () => {
  const adapter = `import { memoryAdapter } from "${ROOT}/dist/cli/library/index.js";
    const sound = memoryAdapter();
    let boots = 0;
    export default { ...sound, boot() {
      const machine = sound.boot();
      if (++boots === 120) process.kill(process.pid, "SIGINT");
      const call = (pid, made) => (made.call === "getppid" ? "EIO" : machine.call(pid, made));
      return { firstPid: machine.firstPid, observe: () => machine.observe(), call };
    } };`;
  const report = await here.report(
    "check",
    "--seed",
    "1",
    "--time",
    "80",
    "--no-scenarios",
    "--adapter",
    here.write("adapter.mjs", adapter),
  );
  expect(report).toMatchObject({ status: 1, interrupted: true });
  expect(new Set(report.findings.map(({ call }) => call))).toEqual(new Set(["getppid"]));
});
