import { findProcess, leadsGroup, leadsSession, type Process } from "../../models/state/world.js";
import { printStep } from "../../spec/script/print.js";
import { fieldsOf, isBirth, mapIds, type Step } from "../../spec/vocabulary.js";
import type { Scene } from "./scene.js";

const playsSamePart = (a: Process, b: Process): boolean =>
  a.state === b.state &&
  leadsGroup(a) === leadsGroup(b) &&
  leadsSession(a) === leadsSession(b) &&
  a.terminal === b.terminal;

/** The steps again, for as many new processes as there is room for. */
function withFreshNames(steps: readonly Step[], born: number, scene: Scene): Step[][] {
  const first = scene.nextName() as number;
  const copies = scene.dice.of([1, 2, 3, 4, 6]);
  const repeated: Step[][] = [];
  for (let copy = 1; copy <= copies && scene.nextName((copy + 1) * born); copy++)
    repeated.push(
      steps.map((step) => mapIds(step, (id) => (id >= first && id < first + born ? id + copy * born : id))),
    );
  return repeated;
}

/** The steps again, for each process that stands as the one does whom they are about. */
function forPeers(steps: readonly Step[], { world }: Scene): Step[][] {
  const last = steps.at(-1) as Step;
  const subject = findProcess(world, Math.abs((fieldsOf(last).pid as number | undefined) ?? 0) || last.actor);
  if (!subject) return [];
  return world.processes.flatMap((peer) => {
    if (peer === subject || !playsSamePart(peer, subject)) return [];
    const counterpart = (id: number): number => {
      if (id === subject.pid) return peer.pid;
      if (id === subject.parent) return peer.parent || id;
      return id === subject.pgid ? peer.pgid : id;
    };
    const copy = steps.map((step) => mapIds(step, counterpart));
    // What is not about the subject has been done once, and that is enough.
    return [copy.filter((step, index) => printStep(step) !== printStep(steps[index] as Step))];
  });
}

/** Copies of a move. Lists, tables and counters go wrong only with several of a kind, which chance seldom makes. */
export function copiesOf(steps: readonly Step[], scene: Scene): Step[][] {
  const born = steps.filter(isBirth).length;
  return born > 0 ? withFreshNames(steps, born, scene) : forPeers(steps, scene);
}
