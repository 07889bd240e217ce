import { type Failure, failureId } from "../../properties/judge/failure.js";
import { judge } from "../../properties/judge/judge.js";
import { NoVerdict, printable, unknown } from "../../spec/errors.js";
import { isProbeId } from "../../spec/probes.js";
import { parseScripts, type Scenario } from "../../spec/script/parse.js";
import { isFatal } from "../../spec/trace.js";
import { testOfProbe } from "../export/probe.js";
import { testInC } from "../export/test.js";
import { emit } from "../files/output.js";
import { loadOptionalProfile, recordedProfile } from "../files/profiles.js";
import { parseReport } from "../files/report-format.js";
import { readScenarios } from "../files/scripts.js";
import { readText } from "../files/text.js";
import { targetOf } from "../formats/text.js";
import { prepare } from "./deliver.js";

function readFindings(file: string): { scenarios: Scenario[]; seenOn?: string } {
  const text = readText(file);
  if (!text.trimStart().startsWith("{")) return { scenarios: readScenarios(file) };
  const report = parseReport(text, file);
  const scenarios = [...report.findings, ...report.known].flatMap(({ id, script, confirmed }) =>
    parseScripts(script, `${file}: ${id}`).map((scenario) => ({
      ...scenario,
      name: id,
      profile: report.profile,
      intermittent: confirmed === false,
    })),
  );
  if (scenarios.length === 0) throw new NoVerdict(`${printable(file)}: the report has no findings`);
  return { scenarios, seenOn: report.target && targetOf(report) };
}

function chosen(scenarios: readonly Scenario[], id: string | undefined, file: string): Scenario {
  const names = scenarios.map(({ name, line }) => name ?? `line-${line}`);
  const wanted = id?.toLowerCase() ?? "";
  const exact = names.filter((name) => name.toLowerCase() === wanted);
  const [first, ...others] = exact.length > 0 ? exact : names.filter((name) => name.toLowerCase().startsWith(wanted));
  if (first === undefined) throw new NoVerdict(unknown("finding", id as string, names));
  if (others.length > 0)
    throw new NoVerdict(`${printable(file)} has several findings; name one of:\n  ${[first, ...others].join("\n  ")}`);
  return scenarios[names.indexOf(first)] as Scenario;
}

export async function exportTest(
  file: string,
  id: string | undefined,
  flags: { profile?: string; output?: string },
): Promise<number> {
  prepare({ output: flags.output });
  const probe = [file, id ?? ""].find(isProbeId);
  if (probe) {
    emit(testOfProbe(probe), flags.output);
    return 0;
  }
  const { scenarios, seenOn } = readFindings(file);
  const scenario = chosen(scenarios, id, file);
  const profile = (await loadOptionalProfile(flags.profile)) ?? recordedProfile(scenario.profile ?? "posix");
  const { failures } = judge(scenario, profile);
  const failure: Failure | undefined = failures.find((each) => failureId(each) === scenario.name) ?? failures[0];
  const where = `${printable(file)}:${scenario.line}`;
  if (!failure)
    throw new NoVerdict(
      `${where}: ${profile.name} allows all that this script records, so there is no fault to test for`,
    );
  if (failure.kind === "invariant" && !failure.mismatch)
    throw new NoVerdict(
      `${where}: ${profile.name} allows this state although it breaks an invariant; export it under posix`,
    );
  const steps = scenario.steps.slice(0, failure.index + 1);
  const interruption = isFatal(failure) ? scenario.interruption : undefined;
  emit(testInC({ ...scenario, steps, interruption }, failure, profile, seenOn), flags.output);
  return 0;
}
