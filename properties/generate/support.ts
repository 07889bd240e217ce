import type { Setting } from "../../models/machine/draft.js";
import { type Outcome, typicalOutcome } from "../../models/machine/step.js";
import { findProcess, INITIAL_WORLD, NOBODY, type World } from "../../models/state/world.js";
import { CAPABILITIES, type Capability, optionFeatureOf } from "../../spec/capabilities.js";
import { P0 } from "../../spec/ids.js";
import type { Profile } from "../../spec/profile.js";
import { SIG } from "../../spec/signals.js";
import { scriptOf, type Trace } from "../../spec/trace.js";
import { type Script, type Step, terminalNamed } from "../../spec/vocabulary.js";

export type Capabilities = ReadonlySet<Capability>;

/** The capability that a step needs by its spelling, and that the target lacks. */
export function lackedBy(step: Step, can: Capabilities): Capability | undefined {
  if (can.size === CAPABILITIES.length) return undefined;
  if (!can.has(step.call)) return step.call;
  const feature = optionFeatureOf(step, can);
  if (feature) return feature;
  if (step.thread && !can.has("threads")) return "threads";
  if (step.call === "spawn" && step.setsid && !can.has("spawn-setsid")) return "spawn-setsid";
  if (can.has("devtty") && can.has("terminals")) return undefined;
  const fd = "fd" in step ? step.fd : "path" in step ? step.path : undefined;
  if (fd === "devtty" && !can.has("devtty")) return "devtty";
  if (fd === "tty0" && can.has("one-terminal")) return undefined;
  return fd && terminalNamed(fd) !== undefined && !can.has("terminals") ? "terminals" : undefined;
}

/** The capability that it takes to observe an outcome, and that the target lacks. */
export function lackedFor(before: World, { world, citations }: Outcome, can: Capabilities): Capability | undefined {
  if (!can.has("signals") && citations.some(({ facet, signals }) => facet === "signal" && signals !== SIG.CHLD))
    return "signals";
  if (!can.has("orphans")) {
    const endsAsOrphan = before.processes.some(
      ({ pid, parent }) =>
        pid !== P0 &&
        !findProcess(world, pid) &&
        (parent === NOBODY || (findProcess(world, parent)?.state ?? "zombie") !== "running"),
    );
    if (endsAsOrphan) return "orphans";
  }
  if (can.has("stopped-parents")) return undefined;
  return world.processes.some(({ parent }) => findProcess(world, parent)?.state === "stopped")
    ? "stopped-parents"
    : undefined;
}

/** As much of a script as the target can run, and what it lacks for the rest. */
export function supportedPart(
  script: Script,
  can: Capabilities,
  setting: Setting,
): { script: Script; lacks?: Capability } {
  const observesAll = can.has("signals") && can.has("orphans") && can.has("stopped-parents");
  let world = INITIAL_WORLD;
  for (const [index, step] of script.steps.entries()) {
    const outcome = observesAll ? undefined : typicalOutcome(world, step, setting);
    const lacks = lackedBy(step, can) ?? (outcome && lackedFor(world, outcome, can));
    if (lacks) return { script: { ...script, steps: script.steps.slice(0, index) }, lacks };
    world = outcome?.world ?? world;
  }
  return { script };
}

/** The part of a recorded script to run again. A crash needs no watching, so one that ends in a crash is cut only for a missing call. */
export function partToRepeat(trace: Trace, can: Capabilities, setting: Setting): ReturnType<typeof supportedPart> {
  const script = scriptOf(trace);
  const isWhole = trace.interruption?.kind === "crash" && !script.steps.some((step) => lackedBy(step, can));
  return isWhole ? { script } : supportedPart(script, can, setting);
}

/** A trace of a script that was run whole, cut where the target lacks what it takes. */
export function supportedTrace(trace: Trace, can: Capabilities, profile: Profile): Trace {
  const { script, lacks } = partToRepeat(trace, can, { profile, privileged: trace.privileged });
  if (!lacks) return trace;
  const interruption = { kind: "cut", reason: `the target lacks ${lacks}` } as const;
  return { ...trace, steps: trace.steps.slice(0, script.steps.length), interruption };
}
