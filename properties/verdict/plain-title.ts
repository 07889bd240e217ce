import { branchesOf, raceOf } from "../../spec/races.js";
import { parseScripts } from "../../spec/script/parse.js";
import { isFatal, scriptOf } from "../../spec/trace.js";
import { callNames, listed } from "../../spec/words.js";
import { contendersIn } from "../judge/race.js";
import type { Finding } from "./finding.js";

/** For a failure that no deviation explains, there is only what was seen. */
export function plainTitle({ kind, call, summary, race, script, confirmed }: Finding): string {
  const [name] = callNames([call]);
  if (race) {
    const branches = branchesOf(raceOf(parseScripts(script).flatMap((trace) => scriptOf(trace).steps)));
    const [a, b] = branches.map((branch) => listed(callNames(contendersIn(branch))));
    return `A race of ${a} with ${b} ${{ hang: "hangs", crash: "crashes the system" }[kind as string] ?? "ends as no order of them would"}`;
  }
  if (confirmed === false && isFatal({ kind }))
    return `The system ${kind === "hang" ? "hangs" : "crashes"} now and then, or once it has run many scripts (seen at ${name})`;
  const afterwards = summary.includes(`after ${call}`) && `after ${name}, or as the script's processes are ended`;
  if (kind === "hang") return afterwards ? `The system hangs ${afterwards}` : `${name} never returns`;
  if (kind === "crash") return `The system crashes ${afterwards || `in ${name}`}`;
  return summary
    .replace(/^(after|once|the) /, (word) => (word[0] as string).toUpperCase() + word.slice(1))
    .replace(", allowed: ", ", not ");
}
