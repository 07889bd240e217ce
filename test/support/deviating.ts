import { modelAdapter } from "../../models/machine/player.js";
import { parseDeviation } from "../../spec/deviations/parse.js";
import { withDeviations } from "../../spec/profile.js";
import { linux } from "../../spec/profiles/linux.js";

/** A Linux that always follows these deviations. */
export const having = (...texts) =>
  modelAdapter(
    withDeviations(
      linux,
      texts.map((text) => ({ ...parseDeviation(text), mode: "always" })),
    ),
  );

/** Gives a learner a deviation, as if it had learned that from these cases. */
export function teach(learner, text, cases) {
  const sets = { followed: new Set(), refused: new Set(), companions: new Set() };
  const lesson = { deviation: parseDeviation(text), examples: cases, cases: [...cases], traces: [], ...sets };
  learner.setLessons([...learner.lessons, { ...lesson, revisions: 0, cost: 1, symptoms: 1 }]);
}
