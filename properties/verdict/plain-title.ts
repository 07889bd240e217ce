// A title that says only what was seen. It names no process of the script, and no field of the read-back.
import { match, P } from "ts-pattern";
import { idName } from "../../spec/ids.js";
import { branchesOf, raceOf } from "../../spec/races.js";
import { parseScripts } from "../../spec/script/parse.js";
import { isErrno, isFatal, scriptOf } from "../../spec/trace.js";
import { fieldsOf, isBirth, type Step } from "../../spec/vocabulary.js";
import { callNames, listed } from "../../spec/words.js";
import { contendersIn } from "../judge/race.js";
import type { Finding } from "./finding.js";

const KEYS: Readonly<Record<string, string>> = { intr: "^C", quit: "^\\", susp: "^Z", line: "a line" };

/** A call with what sets this use of it apart. */
function actOf(step: Step): string {
  const { fd, path, key, signal } = fieldsOf(step) as Readonly<Record<string, string | undefined>>;
  const [name] = callNames([step.call]);
  const file = fd ?? path ?? "";
  if (key) return `typing ${KEYS[key] ?? "a key"}`;
  if (signal && signal !== "0") return `${name} ${step.call === "signal" ? "for" : "with"} SIG${signal}`;
  const on = step.call === "open" || step.call === "close" ? "of" : "on";
  return file === "devtty"
    ? `${name} ${on} /dev/tty`
    : file.startsWith("master")
      ? `${name} ${on} a master`
      : `${name}`;
}

/** A process, as the last step's caller is related to it. */
function roleOf(name: string, steps: readonly Step[]): string {
  const last = steps.at(-1) as Step;
  const caller = idName(last.actor);
  const parentOf = (child: string): string | undefined =>
    steps.flatMap((step) => (isBirth(step) && idName(step.child) === child ? idName(step.actor) : []))[0];
  if (name === caller) return "the caller";
  if (isBirth(last) && idName(last.child) === name) return "the new process";
  if (parentOf(name) === caller) return "the caller's child";
  return parentOf(caller) === name ? "the caller's parent" : "another process";
}

const STATES: Readonly<Record<string, string>> = { blocked: "asleep in a call", zombie: "a zombie", reaped: "gone" };

function signalsAmiss(seen: string, due: string, verbs: readonly [lacks: string, has: string], after = ""): string {
  const [got, wanted] = [seen, due].map((set) => (set === "none" ? [] : set.split(","))) as [string[], string[]];
  const names = (some: string[], others: string[], last: "and" | "or"): string =>
    listed(
      some.flatMap((each) => (others.includes(each) ? [] : `SIG${each}`)),
      last,
    );
  const [missing, extra] = [names(wanted, got, "or"), names(got, wanted, "and")];
  return listed([missing && `${verbs[0]} ${missing}${after}`, extra && `${verbs[1]} ${extra}${after}`].filter(Boolean));
}

const stateWords = (field: string, seen: string, due: string): string =>
  match(field)
    .with("caught", () => signalsAmiss(seen, due, ["gets no", "gets a needless"]))
    .with("pending", () => signalsAmiss(seen, due, ["has no", "has a needless"], " pending"))
    .with("state", () => `is ${STATES[seen] ?? seen}, not ${STATES[due] ?? due}`)
    .with("pgid", () => "is in the wrong process group")
    .with("sid", () => "is in the wrong session")
    .with("ctty", () =>
      seen === "none"
        ? "has no controlling terminal"
        : `has ${due === "none" ? "a" : "the wrong"} controlling terminal`,
    )
    .with("foreground", () => (seen === "none" ? "has no foreground group" : "has the wrong foreground group"))
    .with("blocking", () => "has the wrong signal mask")
    .otherwise(() => "has the wrong signal actions");

const FATES: Readonly<Record<string, readonly [does: string, todo: string]>> = {
  stopped: ["stops its caller", "stop its caller"],
  died: ["ends its caller", "end its caller"],
  blocked: ["sleeps", "sleep"],
  skipped: ["cannot be made", "not be made"],
  error: ["fails", "fail"],
};

function resultWords(seen: string, allowed: readonly string[]): string {
  const errnos = allowed.filter(isErrno);
  const values = allowed.filter((each) => !isErrno(each) && !FATES[each]);
  const todo = (result: string): string => FATES[result]?.[1] ?? "succeed";
  const others = [...new Set(allowed.filter((each) => !isErrno(each)).map(todo))];
  const due = listed([...others, ...(errnos.length > 0 ? [`fail with ${listed(errnos, "or")}`] : [])], "or");
  if (isErrno(seen))
    return others.length > 0
      ? `fails with ${seen} where it should ${due}`
      : `gives ${seen} in place of ${listed(errnos, "or")}`;
  if (FATES[seen]) return `${FATES[seen][0]} where it should ${due}`;
  if (values.length === 0) return `succeeds where it should ${due}`;
  const [id = "", status] = seen.split(" ");
  const statuses = values.flatMap((each) => (each.startsWith(`${id} `) ? each.slice(id.length + 1) : []));
  if (status && statuses.length > 0) return `reports the status ${status} in place of ${listed(statuses, "or")}`;
  if (status) return values.includes("0") ? "reports a child where there is none to report" : "reports the wrong child";
  if (values.some((each) => each.includes(" "))) return "reports no child where there is one to report";
  return /^(ok|-?\d+)$/.test(id) ? `returns ${id === "ok" ? 0 : id}, which is wrong` : "returns the wrong id";
}

function fatalWords({ kind, call, summary, confirmed }: Finding): string {
  const [name] = callNames([call]);
  if (confirmed === false)
    return `The system ${kind === "hang" ? "hangs" : "crashes"} now and then, or once it has run many scripts (seen at ${name})`;
  const afterwards = summary.includes(`after ${call}`) && `after ${name}, or as the script's processes are ended`;
  if (kind === "hang") return afterwards ? `The system hangs ${afterwards}` : `${name} never returns`;
  return `The system crashes ${afterwards || `in ${name}`}`;
}

export function plainTitle(finding: Finding): string {
  const { id, kind, call, summary, race, script, observed, allowed, length, invariant } = finding;
  const steps = parseScripts(script).flatMap((trace) => scriptOf(trace).steps);
  if (race) {
    const [a, b] = branchesOf(raceOf(steps)).map((branch) => listed(callNames(contendersIn(branch))));
    return `A race of ${a} with ${b} ${{ hang: "hangs", crash: "crashes the system" }[kind as string] ?? "ends as no order of them would"}`;
  }
  if (isFatal(finding)) return fatalWords(finding);
  const last = steps.at(-1);
  if (!last || finding.clause === "baseline.holds") return summary;
  const when = length === 0 ? "In a new session" : `After ${actOf(last)}`;
  const resumed = /^once (\w+),/.exec(summary)?.[1];
  return match([kind, /^(\w+) (\w+)=(\S+)$/.exec(observed)])
    .with(["result", P._], () => {
      if (id.includes("/reused-id")) return `${actOf(last)} gives out an id that is not free`;
      const words = resultWords(observed, allowed);
      return resumed
        ? `Once ${resumed}, ${callNames([call])} ${words}`
        : `${actOf(last).replace(/^typing/, "Typing")} ${words}`;
    })
    .with([P._, P.nonNullable], ([, [, who = "", field = "", seen = ""]]) => {
      const subject = field === "foreground" ? "the terminal" : roleOf(who, steps);
      return `${when}, ${subject} ${stateWords(field, seen, allowed[0]?.split("=")[1] ?? "")}`;
    })
    .otherwise(() => (invariant ? `${when}, the invariant ${invariant} is broken` : summary));
}
