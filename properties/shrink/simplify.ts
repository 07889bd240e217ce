import { isProcessId, P0, UNUSED } from "../../spec/ids.js";
import { objectionTo } from "../../spec/script/parse-step.js";
import { fieldsOf, isBirth, mapIds, type Step, VOCABULARY } from "../../spec/vocabulary.js";

type Steps = readonly Step[];

/** Each step's variants that say less: no options, no second thread, no /dev/tty, one signal. */
export function* plainerSteps(steps: Steps): Generator<Steps> {
  for (const [index, step] of steps.entries()) {
    const options = Object.entries(VOCABULARY[step.call].parameters).filter(
      ([, kind]) => kind === "flag" || kind === "mode" || kind === "group",
    );
    for (const field of ["thread", ...options.map(([name]) => name)]) {
      if ((fieldsOf(step)[field] ?? false) !== false) yield steps.with(index, { ...step, [field]: undefined });
    }
    if ("fd" in step && step.fd === "devtty")
      for (const fd of ["tty0", "tty1"] as const) yield steps.with(index, { ...step, fd });
    if (step.call === "spawn" || step.call === "vfork")
      yield steps.with(index, { actor: step.actor, call: "fork", child: step.child });
    if ("signals" in step && step.signals.length > 1) {
      for (const left of step.signals)
        yield steps.with(index, { ...step, signals: step.signals.filter((signal) => signal !== left) });
    }
  }
  const onFirst = (text: string): string => text.replaceAll("tty1", "tty0").replaceAll("master1", "master0");
  const text = JSON.stringify(steps);
  if (onFirst(text) !== text) yield JSON.parse(onFirst(text));
}

export const namesIn = (steps: Steps): number[] => [P0, ...steps.flatMap((step) => (isBirth(step) ? step.child : []))];

/** Variants without one of the processes: another takes over its part, or its part is left out. */
export function* fewerProcesses(steps: Steps): Generator<Steps> {
  const names = namesIn(steps);
  for (const gone of names.toReversed()) {
    const rest = steps.filter((step) => !(isBirth(step) && step.child === gone));
    if (gone !== P0) yield rest.filter(({ actor }) => actor !== gone);
    for (const heir of gone === P0 ? [] : names.filter((name) => name !== gone)) {
      const merged = (kept: Steps): Steps => kept.map((step) => mapIds(step, (id) => (id === gone ? heir : id)));
      yield merged(rest);
      // Or everyone moves up: the heir stands to p0 as the other stood to the heir.
      yield merged(rest.map((step) => (step.actor === gone ? mapIds(step, (id) => (id === heir ? P0 : id)) : step)));
      // The heir may have what the other's own set-up was for, or the other way round.
      for (const name of [gone, heir]) {
        const setUp = rest.findIndex(
          (step) => step.call !== "fork" && (step.actor === name || fieldsOf(step).pid === name),
        );
        if (setUp >= 0) yield merged(rest.toSpliced(setUp, 1));
      }
    }
  }
}

/** The spawn that does what a fork and this step do together, if there is one. */
function spawnFor(fork: Step<"fork">, step: Step): Step | undefined {
  const spawn = { ...fork, call: "spawn" } as const;
  if (step.call === "setpgid" && (step.pid || step.actor) === fork.child)
    return { ...spawn, group: step.pgid === fork.child ? 0 : step.pgid };
  if (step.actor !== fork.child) return undefined;
  if (step.call === "setpgrp") return { ...spawn, group: 0 };
  if (step.call === "setsid") return { ...spawn, setsid: true };
  return step.call === "exec" || (step.call === "signal" && step.action === "default") ? spawn : undefined;
}

/** Variants in which one spawn stands for a fork and the child's set-up. */
export function* withSpawns(steps: Steps): Generator<Steps> {
  for (const [born, birth] of steps.entries()) {
    if (birth.call !== "fork" && birth.call !== "spawn") continue;
    const fork = { actor: birth.actor, call: "fork", child: birth.child } as const;
    for (const [index, step] of steps.entries()) {
      const spawn = index > born ? spawnFor(fork, step) : undefined;
      if (!spawn) continue;
      // After the exec, only the child itself can change its group.
      const byItself = (other: Step): Step =>
        other.call === "setpgid" && other.pid === birth.child ? { ...other, actor: birth.child } : other;
      yield steps.with(born, spawn).toSpliced(index, 1);
      yield steps.with(born, spawn).toSpliced(index, 1).map(byItself);
      yield steps.with(index, spawn).toSpliced(born, 1);
    }
  }
}

/** Variants whose last step is an exit, for a state that needs a process gone and does not mind how. */
export function* withPlainExit(steps: Steps): Generator<Steps> {
  if (steps.at(-1)?.call === "exit") return;
  for (const actor of namesIn(steps)) yield steps.with(-1, { actor, call: "exit" });
}

/** Variants without two steps that may only undo each other. */
export function* withoutPairs(steps: Steps): Generator<Steps> {
  for (let second = steps.length - 2; second > 0; second--) {
    for (let first = second - 1; first >= 0; first--) yield steps.toSpliced(second, 1).toSpliced(first, 1);
  }
}

/** Names the processes in order of birth. A name that is never born means `unused`, and is spelt so where it may be. */
export function renumbered(steps: Steps): Steps {
  const order = [...new Set(namesIn(steps))];
  return steps.map((step) => {
    const withSpare = (spare: number): Step =>
      mapIds(step, (id) =>
        order.includes(id) ? P0 + order.indexOf(id) : isProcessId(id) && id !== step.actor ? spare : id,
      );
    return withSpare(objectionTo(withSpare(UNUSED)) ? P0 + order.length : UNUSED);
  });
}
