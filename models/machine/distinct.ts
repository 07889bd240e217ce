import { agreed } from "../deviations/decisions.js";
import { isSameWorld, worldKey } from "../state/key.js";
import type { Outcome } from "./step.js";

/** Among so few, a twin is found sooner by comparing than by keys. */
const FEW = 12;

const keyOf = ({ result, world }: Outcome): string => result + worldKey(world);

/** The outcomes of a step, each once, in the order in which its runs come to them. */
export class Distinct {
  readonly all: Outcome[];
  private places: Map<string, number> | undefined;

  constructor(first: Outcome) {
    this.all = [first];
  }

  add(outcome: Outcome): void {
    const place = this.placeOf(outcome);
    const twin = this.all[place];
    if (place === this.all.length) this.all.push(outcome);
    else if (twin?.decisions?.length) {
      const { result, world, citations, decisions } = twin;
      this.all[place] = { result, world, citations, decisions: agreed(decisions, outcome.decisions ?? []) };
    }
  }

  private placeOf(outcome: Outcome): number {
    const { all } = this;
    if (all.length < FEW) {
      const place = all.findIndex(
        ({ result, world }) => result === outcome.result && isSameWorld(world, outcome.world),
      );
      return place < 0 ? all.length : place;
    }
    this.places ??= new Map(all.map((each, index) => [keyOf(each), index]));
    const key = keyOf(outcome);
    const place = this.places.get(key) ?? all.length;
    this.places.set(key, place);
    return place;
  }
}
