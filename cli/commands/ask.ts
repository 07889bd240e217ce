import { type Answers, ask as answersTo } from "../../properties/ask/ask.js";
import { NoVerdict } from "../../spec/errors.js";
import { PROFILES } from "../../spec/profiles/index.js";
import type { Target } from "../../spec/target.js";
import { unlessInterrupted } from "../console/interrupt.js";
import { printJson } from "../files/json.js";
import { emit } from "../files/output.js";
import { loadProfile } from "../files/profiles.js";
import { readScenarios } from "../files/scripts.js";
import { printAnswers } from "../formats/answers.js";
import { type TargetFlags, withTarget } from "../workers/targets.js";
import { prepare } from "./deliver.js";

interface AskFlags extends TargetFlags {
  readonly profile?: readonly string[];
  readonly local?: boolean;
  readonly format: string;
  readonly output?: string;
}

export async function ask(files: readonly string[], flags: AskFlags): Promise<number> {
  prepare({ output: flags.output });
  const scenarios = files.flatMap(readScenarios);
  const profiles = flags.profile ? await Promise.all(flags.profile.map(loadProfile)) : PROFILES;
  const onTarget = (target: Target): Promise<Answers | undefined> =>
    unlessInterrupted(() => answersTo(scenarios, profiles, target));
  const hasTarget = flags.local || flags.exec !== undefined || flags.adapter !== undefined;
  const answers = await (hasTarget ? withTarget(flags, onTarget) : answersTo(scenarios, profiles));
  if (!answers) throw new NoVerdict("the run was stopped by a signal");
  emit(flags.format === "json" ? printJson(answers) : printAnswers(answers), flags.output);
  return 0;
}
