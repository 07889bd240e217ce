// A baseline knows for sure which scenarios passed, and only guesses at the rest.
import { beforeAll, describe, expect, it } from "vitest";
import { inProcess } from "../adapters/in-process/target.js";
import { parseBaseline, updatedBaseline } from "../properties/baseline/format.js";
import { Investigator } from "../properties/explain/investigator.js";
import { knownKin } from "../properties/explain/known/guises.js";
import { Learner } from "../properties/explain/learner.js";
import { Hazards } from "../properties/generate/hazards.js";
import { judge } from "../properties/judge/judge.js";
import { recogniser } from "../properties/report/baseline-entries.js";
import { diagnose } from "../properties/report/diagnosis.js";
import { Campaign } from "../properties/run/campaign.js";
import { KnownFaults } from "../properties/run/known.js";
import { Experiments } from "../properties/shrink/experiments.js";
import { parseDeviation } from "../spec/deviations/parse.js";
import { linux } from "../spec/profiles/linux.js";
import { posix2024 } from "../spec/profiles/posix.js";
import { parseScripts } from "../spec/script/parse.js";
import { scriptOf } from "../spec/trace.js";
import { FAULTS } from "./faults/index.js";
import { together } from "./faults/patched.js";
import { script } from "./support/command.js";
import { having } from "./support/deviating.js";

const KNOWN = "check called-exec in setpgid: gives proceed when pgid=own";
const NO_SIGTTOU = "test fg.background-definition in tcsetpgrp: no when thread=yes";

async function run(faults, text, options = {}) {
  const baseline = text && parseBaseline(text, "known.jc");
  const target = inProcess(having(...faults), { trusted: true });
  const campaign = new Campaign(target, { profile: linux, seed: 1, runs: 0, baseline, ...options });
  const report = await campaign.run();
  return { ...report, updated: updatedBaseline(baseline, report, campaign.passed(report)) };
}

let written = "";
beforeAll(async () => {
  written = (await run([KNOWN])).updated;
});

it("a known fault that has spread to a scenario which passed is new", async () => {
  const grown = [`${KNOWN},present`];
  expect((await run(grown, written)).causes).toMatchObject([{ title: expect.stringMatching(/EACCES/) }]);
  expect((await run(grown, written.replace(/^#passed .*\n/gm, ""))).causes).toEqual([]);
});

it("what only a generated sequence shows is known if it would share a known cause, and new if not", async () => {
  const inOneCall = NO_SIGTTOU.replace("tcsetpgrp", "read");
  const { updated } = await run([inOneCall]);
  const options = { seed: 2, runs: 60 };
  const { causes, known } = await run([inOneCall, NO_SIGTTOU], updated, options);
  expect(causes).toEqual([]);
  expect(known).toContainEqual(expect.objectContaining({ call: "tcsetpgrp", followsFrom: expect.any(String) }));
  expect((await run([KNOWN, NO_SIGTTOU], written, options)).causes).toHaveLength(1);
});

it("an update rewrites the list in its place, and a run with no scenarios leaves it", async () => {
  const text = written.replace("\n== ", "\n# passed: once\n== ");
  expect(parseBaseline(text, "known.jc").passed.size).toBeGreaterThan(300);
  expect(parseScripts(text)).toHaveLength(1);
  expect((await run([KNOWN], text.replace(/^#passed \S+/m, "#passed"))).updated).toBe(text);
  expect((await run([KNOWN], text, { scenarios: false, runs: 1 })).updated).toBe(text);
});

it("a known fault that holds only at times hides no scenario that did without it", async () => {
  const known = "call tcsetpgrp: gives EIO when group=zombies";
  const baseline = "== x/y\ndeviation call tcsetpgrp: gives EIO sometimes\nintermittent\np0: getpgrp\n";
  const { updated } = await run([known], baseline);
  const again = await run([known], updated);
  expect(again.causes).toEqual([]);
  const wider = await run([`${known},led`], updated);
  expect(wider.findings).toContainEqual(expect.objectContaining({ call: "tcsetpgrp", observed: "EIO" }));
});

it("a crash that is in no step is known by an entry for another such, and not by one for a crash in a step", () => {
  const [whole] = parseScripts("p0: getpgrp -> p0\n");
  const trace = { ...whole, interruption: { kind: "crash", reason: "as its processes were ended" } };
  const fault = { cases: [{ trace, failure: judge(trace, linux).failures[0], confirmed: true }] };
  const knows = (entry) => recogniser(parseBaseline(entry, "known.jc").entries, new Learner(linux))(fault, []);
  expect(knows("== call.returns/exit/crash\np0: exit\n")).toBe("call.returns/exit/crash");
  expect(knows("== call.returns/exit/crash\np0: exit -> crash\n")).toBeUndefined();
});

describe("a fault in state that the model does not have", () => {
  const faultsOf = (...names) => together(names.map((name) => FAULTS.find((each) => each.name === name).adapter))();
  const entry = (deviation, steps) => `== known/one\ndeviation ${deviation}\n${script(steps)}`;

  /** What a baseline makes of one script, where its scenarios still pass. */
  async function causesOf(adapter, known, steps) {
    const target = inProcess(adapter, { trusted: true });
    const [learner, experiments] = [new Learner(posix2024), new Experiments(target, posix2024)];
    await new KnownFaults(parseBaseline(known, "known.jc").entries, learner).replay(experiments);
    const never = () => false;
    const investigator = new Investigator(learner, experiments, new Hazards(experiments.setting), never, never, never);
    await investigator.study(await experiments.trace(scriptOf(parseScripts(script(steps))[0])));
    const { causes, known: findings } = diagnose(learner, undefined, [], []);
    return { causes, guises: findings.filter(({ followsFrom }) => followsFrom) };
  }

  const TWIN = "p0: spawn p1 group=0; p0: spawn p2 group=p1; p1: setpgid 0 p0; p1: setpgid 0 0";
  const OF_TWIN = entry(
    "signal kill.own-group: skip when target=stranger",
    `${TWIN}; p1: kill 0 TERM -> died; = p2 state=running`,
  );

  it("is known in another call that takes the same needless steps", async () => {
    const adapter = faultsOf("returning-leader-founds-twin-group");
    const { causes, guises } = await causesOf(adapter, OF_TWIN, `${TWIN}; p2: kill p1 STOP; p2: kill -p0 KILL`);
    expect(causes).toEqual([]);
    expect(guises).not.toEqual([]);
  });

  it("is known where the deviation for it explains the entry's own script too", async () => {
    const emptied = "p0: type master0 line; p0: read tty0 empty";
    const known = entry("call read: returns EAGAIN sometimes", `${emptied}; p0: read tty0 -> EAGAIN`);
    const { causes, guises } = await causesOf(
      faultsOf("empty-read-takes-line"),
      known,
      `${emptied}; p0: read tty0 blocking`,
    );
    expect(causes).toEqual([]);
    expect(guises).not.toEqual([]);
  });

  it.each([
    ["signal.orphan-no-stop: no", "p0: signal TSTP default; p0: kill p0 TSTP -> stopped", true],
    ["tty.no-isig: no", "p0: tiocsctty tty0; p0: tcsetattr tty0 -isig; p0: type master0 intr; = p0 caught=INT", false],
  ])("a fault with a condition is known if it would explain an entry without that: %s", (edit, steps, isKnown) => {
    const learner = new Learner(posix2024);
    const shown = (deviation, text) => {
      const [trace] = parseScripts(script(text));
      const cases = [{ trace, failure: judge(trace, posix2024).failures[0], isShrunk: true }];
      learner.store(parseDeviation(deviation), "known/one", cases);
      return { fault: learner.lessons.at(-1), cases, needs: [] };
    };
    const known = shown(`test ${edit}`, steps);
    const orphan = "p0: tiocsctty tty0; p0: fork p1; p1: spawn p2 group=0; p1: exit; p2: read tty0 -> stopped";
    const fresh = shown("test orphan.definition: no when target-exec=yes", orphan);
    expect(knownKin(fresh, [known], learner) === known).toBe(isKnown);
  });

  it("a crash is known where a later step has the same call go on", async () => {
    const known = `== call.returns/tcsetpgrp/crash\n${script("p0: tiocsctty tty0; p0: fork p1; p0: exit; p1: tcsetpgrp tty0 p1 -> crash")}`;
    const held =
      "p0: tiocsctty tty0; p0: fork p1; p1: spawn p2 group=0; p2: tcsetpgrp tty0 p0; p0: exit; p1: kill p2 CONT";
    const { causes, guises } = await causesOf(faultsOf("tcsetpgrp-crashes-after-leader"), known, held);
    expect(causes).toEqual([]);
    expect(guises).toMatchObject([{ kind: "crash", call: "kill" }]);
  });

  it("hides no fault that a deviation fits, in the same call", async () => {
    const adapter = faultsOf("returning-leader-founds-twin-group", "kill-misses-zombies");
    const { causes } = await causesOf(adapter, OF_TWIN, "p0: fork p1; p1: exit; p0: kill p1 TERM");
    expect(causes).toMatchObject([{ script: expect.stringContaining("ESRCH") }]);
  });
});
