import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, it } from "vitest";
import { frame } from "../../adapters/agent/protocol.js";
import { ROOT, script, workspace } from "../support/command.js";
import { newMark, until } from "../support/processes.js";

const here = workspace();
const spoilt = (mode) => `${process.execPath} ${ROOT}/test/support/fake-target.mjs ${mode} ./agent`;
const saying = (payload) => `echo '${frame(payload, "jc<").trim()}'`;
// No process stops or ends, so the one fault that this machine's kernel may have stays out of it.
const CAN = "fork,setsid,setpgid,getpgid,getsid,terminals,tiocsctty,tcgetpgrp,signals";
const FEW = ["--seed", "1", "--no-scenarios", "--runs", "16", "--length", "6", "--can", CAN];

beforeAll(() => here.agent("agent", { CFLAGS: "-O0" }));

describe.concurrent("no false pass", () => {
  it.each([
    ["is absent", "./absent", /status 127[\s\S]*not found/],
    ["exits at once", "echo goodbye", /exited with status 0[\s\S]*goodbye/],
    ["says nothing", "cat >/dev/null", /timed out/],
    ["echoes", "cat", /timed out[\s\S]*jc> hello/],
    ["floods", "yes flood", /flooded|timed out[\s\S]*flood/],
    ["speaks another version", `${saying("hello 2")}; cat`, /protocol version 2/],
    ["gets the checksum wrong", "echo 'jc< hello 1 *0'; cat >/dev/null", /fail their checksum/],
    [
      "misspells a state",
      `${saying("hello 1 can=fork")}; read _; ${saying("begin 0 p0.pid=5 p0.state=run")}; cat >/dev/null`,
      /"p0.state=run" is not in the protocol/,
    ],
    ["greets and does nothing", `${saying("hello 1 can=fork")}; cat >/dev/null`, /began no script/],
  ])("a target that %s gives status 2", async (_, exec, cause) => {
    const result = await here.jobcheck("check", "--exec", exec, "--start-timeout", "1", "--step-timeout", "0.5");
    expect(result).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(cause) });
  });

  it.each([
    ["processes", "fork", "EAGAIN"],
    ["pseudo-terminals", "posix_openpt", "ENOSPC"],
  ])("running out of %s is reported as that", async (what, call, errno) => {
    const source = `#define _GNU_SOURCE
      #include <dlfcn.h>
      #include <errno.h>
      int ${call}(int flags) { static int calls; return ++calls > 9 ? (errno = ${errno}, -1) : ((int (*)(int))dlsym(RTLD_NEXT, "${call}"))(flags); }`;
    await here.sh(`cc -w -fno-builtin -shared -fPIC ${here.write(`${call}.c`, source)} -o ${call}.so`);
    const result = await here.jobcheck("check", "--exec", `LD_PRELOAD=${here.path(`${call}.so`)} ./agent`, ...FEW);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(`out of ${what}`) });
  });
});

it("boot messages, echo, CRLF and damaged lines change no verdict", async () => {
  const clean = await here.report("check", "--exec", "./agent", ...FEW);
  expect(await here.report("check", "--exec", spoilt("console"), ...FEW)).toEqual(clean);
});

describe.concurrent("a narrow line", () => {
  const long = here.write("long.jc", "p0: getpgid p0\n".repeat(300));

  it.each([
    ["takes 255 bytes at a time, and shows 80 columns", "narrow"],
    ["wraps its rows", "wrapping"],
  ])("that %s carries a long script", async (_, mode) => {
    const report = await here.report("replay", long, "--exec", spoilt(mode), "--step-timeout", "1");
    expect(report).toMatchObject({ status: 0, stats: { steps: 300 }, incomplete: {} });
  });
});

describe.concurrent("a target that goes down", () => {
  it.each(["hang", "crash"])(
    "by a %s gives a minimal script, is killed although it ignores SIGTERM, and starts again",
    async (kind) => {
      const mark = newMark();
      const args = ["check", "--exec", spoilt(kind), "--step-timeout", "1", "--format", "json", ...FEW];
      const { findings, stats } = JSON.parse((await here.launch(args, { env: mark.env }).ended).stdout);
      expect(findings).toMatchObject([
        { kind, call: "setsid", confirmed: true, script: script(`p0: fork p1; p1: setsid -> ${kind}`) },
      ]);
      expect(stats.generated).toBe(16);
      await until(() => mark.stats().length === 0);
    },
  );
});

describe.concurrent("an offline run", () => {
  let log = "";
  beforeAll(async () => {
    await here.jobcheck("pack", ...FEW, "-o", "scripts.pack");
    log = await here.sh("./agent < scripts.pack");
  });

  it("is judged from its log", async () => {
    expect(await here.report("judge", here.write("whole.log", log))).toMatchObject({
      status: 0,
      stats: { sequences: 16 },
    });
  });

  it("that is cut off names the step that was running", async () => {
    const running = [...log.matchAll(/^jc< step 3 (.*) \*.*\n/gm)].at(-1);
    const { status, stdout } = await here.jobcheck(
      "judge",
      here.write("cut.log", log.slice(0, running.index + running[0].length)),
    );
    expect(status).toBe(1);
    expect(stdout).toContain(`${running[1]} -> crash`);
  });

  it.each([
    ["ends between scripts", (text) => text.slice(0, text.lastIndexOf("jc< begin"))],
    ["has lost a line", (text) => text.replace(/^jc< done 2 .*\n/m, "")],
    ["has a changed result", (text) => text.replace(/^(jc< done 2 )\S+/m, "$1EBUSY")],
    ["has lost its count and its first scripts", (text) => text.replace(/jc< echo pack[\s\S]*(jc< begin 14 )/, "$1")],
    [
      "has lost its count and its last script",
      (text) => text.replace(/jc< echo pack.*|jc< begin 15 [\s\S]*end.*/g, ""),
    ],
    ["ends inside a done line", (text) => text.slice(0, text.lastIndexOf("jc< done") + 11)],
    ["ends inside the marker of a done line", (text) => text.slice(0, text.lastIndexOf("jc< done") + 2)],
  ])("whose log %s has no finding, and is no pass", async (name, spoil) => {
    expect(await here.report("judge", here.write(`${name}.log`, spoil(log)))).toMatchObject({
      status: 2,
      findings: [],
    });
  });

  it.each([
    ["starts with FF FF FE", (text) => Buffer.from(`\xff\xff\xfe${text}`, "latin1")],
    ["starts with 00 F8 00 E0", (text) => Buffer.from(`\x00\xf8\x00\xe0${text}`, "latin1")],
    [
      "is wrapped, with a time before each row",
      (text) => text.replace(/.{1,40}\n?/g, (row) => `[1.5] ${row.trimEnd()}\n`),
    ],
    ["is gzipped", (text) => gzipSync(text)],
    [
      "is Docker's JSON",
      (text) => text.replace(/.*\n/g, (row) => `${JSON.stringify({ log: row, stream: "stdout" })}\n`),
    ],
    ["has ESC ( B after the marker", (text) => text.replaceAll("jc< ", "jc< \x1b(B")],
  ])("whose log %s is judged whole", async (name, dress) => {
    expect(await here.report("judge", here.write(`${name}.log`, dress(log)))).toMatchObject({
      status: 0,
      stats: { sequences: 16 },
    });
  });

  it("names the line that a kernel message broke into", async () => {
    const at = log.lastIndexOf("jc< done 2 ") + 11;
    const file = here.write("broken.log", `${log.slice(0, at)}[ 1.5] usb 1-1\n${log.slice(at)}`);
    expect(await here.report("judge", file)).toMatchObject({
      status: 2,
      notes: expect.arrayContaining([`broken.log:${log.slice(0, at).split("\n").length} is damaged.`]),
    });
  });
});
