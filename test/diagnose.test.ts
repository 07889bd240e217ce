// Properties of the diagnosis, on scenarios that are played by a model with deviations put in.
import fc from "fast-check";
import { expect, it } from "vitest";
import { diagnose } from "../properties/diagnose/diagnose.js";
import { experimentsFor } from "../properties/diagnose/experiments.js";
import { grouped } from "../properties/diagnose/group.js";
import { judge } from "../properties/judge/judge.js";
import { scenarios } from "../properties/scenarios/index.js";
import { play } from "../properties/shrink/play.js";
import { CAPABILITIES } from "../spec/capabilities.js";
import { printDeviation, printEdit } from "../spec/deviations/deviation.js";
import { parseDeviation } from "../spec/deviations/parse.js";
import { withDeviations } from "../spec/profile.js";
import { linux } from "../spec/profiles/linux.js";
import { printScript } from "../spec/script/print.js";
import { scriptOf } from "../spec/trace.js";

const PUT_IN = [
  "call setsid: returns 0 when expected=success",
  "call tcdrain: gives ENOTTY when expected=success",
  "check called-exec in setpgid: gives proceed",
  "check negative-pgid in tcsetpgrp: gives ESRCH",
  "effect close.master-sighup: skip",
  "effect fork.inherits-signals/mask: skip",
  "effect signal.cont-clears-stop: skip",
  "signal tty.intr: skip when signal=QUIT",
  "signal exit.orphan-hup-cont: skip when signal=HUP",
  "test fg.background-definition in read: no",
  "test wait.wnowait: no",
  "test signal.orphan-no-stop: no",
];
const SCRIPTS = scenarios().filter(({ steps }) => steps.length <= 9);
const some = fc.uniqueArray(fc.constantFrom(...PUT_IN), { minLength: 1, maxLength: 4 });

const playerOf = (texts) => ({ profile: withDeviations(linux, texts.map(parseDeviation)), privileged: true });
const samplesOf = (texts) => SCRIPTS.map((script) => ({ trace: play(script, playerOf(texts)) }));
const shapeOf = (diagnosis) =>
  grouped(diagnosis).map((group) =>
    group.map(({ deviation, cases }) => [
      deviation && printDeviation(deviation),
      ...cases.map(({ trace }) => printScript(scriptOf(trace))),
    ]),
  );

it("deviations that are put in are found again, each as a cause, whatever the order of the traces", () => {
  const property = fc.property(some, fc.infiniteStream(fc.noBias(fc.integer())), (texts, keys) => {
    const samples = samplesOf(texts);
    const diagnosis = diagnose(linux, samples);
    const edits = (deviations) => deviations.map(printEdit).sort();
    expect(edits(diagnosis.deviations)).toEqual(edits(texts.map(parseDeviation)));
    expect(samples.flatMap(({ trace }) => judge(trace, diagnosis.model).failures)).toEqual([]);
    expect(grouped(diagnosis)).toHaveLength(texts.length);
    const keyed = samples.map((sample) => ({ sample, key: keys.next().value }));
    const shuffled = keyed.sort((a, b) => a.key - b.key).map(({ sample }) => ({ trace: { ...sample.trace } }));
    expect(shapeOf(diagnose(linux, shuffled))).toEqual(shapeOf(diagnosis));
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.DIAGNOSE_RUNS ?? 5), endOnFailure: true });
});

it("a fault elsewhere regroups nothing", () => {
  const elsewhere = fc.constantFrom("call getppid: returns 0", "call getrusage: gives EINVAL");
  const property = fc.property(some, elsewhere, (texts, other) => {
    const heads = (all) => shapeOf(diagnose(linux, samplesOf(all))).map((group) => group.map(([text]) => text).join());
    const before = heads(texts);
    const after = heads([...texts, other]);
    expect([after.length, after.filter((head) => before.includes(head)).length]).toEqual([
      before.length + 1,
      before.length,
    ]);
  });
  fc.assert(property, { seed: 1, numRuns: Number(process.env.DIAGNOSE_RUNS ?? 3), endOnFailure: true });
});

it("an explanation is confirmed only by a script that it was not fitted to, and that went as it said", () => {
  const put = ["check called-exec in setpgid: gives proceed"];
  const samples = samplesOf(put);
  const first = diagnose(linux, samples);
  const [fault] = first.faults;
  const scripts = experimentsFor(fault, first, new Set(CAPABILITIES)).map((steps) => ({ steps }));
  const known = SCRIPTS.map(({ steps }) => printScript({ steps }));
  expect(scripts.map(printScript).filter((text) => known.includes(text))).toEqual([]);
  const after = (texts) => {
    const ran = scripts.map((script) => ({ trace: play(script, playerOf(texts)), tests: put[0] }));
    return diagnose(linux, [...samples, ...ran]).faults.some(({ isConfirmed }) => isConfirmed);
  };
  expect([fault.isConfirmed, after(put), after([])]).toEqual([false, true, false]);
});

it("a script that has gone both ways has no explanation", () => {
  const script = SCRIPTS.find(({ steps }) => steps.some(({ call }) => call === "getppid"));
  const samples = [["call getppid: returns 0"], []].map((texts) => ({ trace: play(script, playerOf(texts)) }));
  expect(diagnose(linux, samples)).toMatchObject({
    deviations: [],
    faults: expect.arrayContaining([{ cases: [expect.anything()] }]),
  });
});
