import { type Answers, ask as answersTo } from "../../properties/ask/ask.js";
import { NoVerdict } from "../../spec/errors.js";
import { PROFILES } from "../../spec/profiles/index.js";
import { parseScripts } from "../../spec/script/parse.js";
import { checkOptions, checkText } from "./options.js";
import { type ProfileOption, profileFrom } from "./profile.js";
import { type Implementation, using } from "./suite.js";

export interface AskOptions {
  /** Default: all that are built in. */
  readonly profiles?: readonly ProfileOption[];
  /** Run the script on this too. */
  readonly on?: Implementation;
  /** Seconds that one call of an adapter may take. Default: 5. */
  readonly stepTimeout?: number;
}

/** What `.jc` text may do under each profile, as `jobcheck ask --format json` gives it. */
export async function ask(script: string, options: AskOptions = {}): Promise<Answers> {
  checkText("ask", script);
  checkOptions("ask", options, ["profiles", "on", "stepTimeout"]);
  const { on, stepTimeout } = options;
  const scenarios = parseScripts(script).filter(({ steps, interruption }) => steps.length > 0 || interruption);
  if (scenarios.length === 0) throw new NoVerdict("ask: the script has no steps");
  const profiles = options.profiles?.map(profileFrom) ?? PROFILES;
  return on
    ? using(on, { stepTimeout }, (target) => answersTo(scenarios, profiles, target))
    : answersTo(scenarios, profiles);
}
