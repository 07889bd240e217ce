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
