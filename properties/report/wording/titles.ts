import { match } from "ts-pattern";
import type { ChoiceName } from "../../../spec/choices.js";
import { CONDITIONS, type Condition } from "../../../spec/conditions.js";
import type { Deviation, Requirement } from "../../../spec/deviations/deviation.js";
import { FACTS, type FactName, NOT_APPLICABLE } from "../../../spec/deviations/facts.js";
import {
  EFFECTS,
  type EffectName,
  SIGNALLINGS,
  type SignallingName,
  TESTS,
  type TestName,
} from "../../../spec/deviations/sites.js";
import { SIGNALS } from "../../../spec/signals.js";
import { CALLS } from "../../../spec/vocabulary.js";
import { callNames, listed } from "../../../spec/words.js";
import { goesWithoutSaying, hedgesOf } from "../../explain/fitting/conditions.js";
import type { Finding } from "../../verdict/finding.js";
import { ANSWERS } from "./choices.js";

/** A deviation, with the values that each fact had where it was followed, and the finding that shows it best. */
export interface Subject {
  readonly deviation: Deviation;
  valuesOf(fact: FactName): readonly string[];
  readonly finding: Finding;
}

const KEYS: Readonly<Record<string, string>> = { INT: "^C", QUIT: "^\\", TSTP: "^Z" };
const MOST_CALLS = 4;

const signalNames = (names: readonly string[], last = "or"): string =>
  listed(
    [...SIGNALS, "0"].flatMap((name) => (names.includes(name) ? (name === "0" ? "signal 0" : `SIG${name}`) : [])),
    last,
  );

const during = (effect: string): string =>
  (EFFECTS[effect as EffectName] as readonly string[] | undefined)?.[1] ?? "elsewhere";

function conditionWords(name: string): string {
  const [sentence = name] = (CONDITIONS[name as Condition] ?? "A handler interrupts it.").split(/\.(?: |$)/);
  return (sentence[0] as string).toLowerCase() + sentence.slice(1);
}

function requirementWords({ fact, values, isNegated }: Requirement): string {
  const words: Readonly<Record<string, string>> = FACTS[fact];
  const others = Object.keys(words).filter((value) => !values.includes(value));
  const isSaidByOthers = isNegated && others.length > 0 && others.length <= 2;
  const said = isSaidByOthers ? others : values;
  const phrase = match(fact)
    .with("call", () => `the call is ${listed(callNames(said), "or")}`)
    .with("signal", () => `the signal is ${signalNames(said) || "absent"}`)
    .with("within", () => `it is ${listed([...new Set(said.map(during))], "or")}`)
    .with("check", () =>
      said
        .map((name) => (name === NOT_APPLICABLE ? "no check fails" : conditionWords(name).replace(/, so that .*/, "")))
        .join(isNegated ? ", or " : ", or when "),
    )
    .with(
      "option",
      () =>
        `the step has ${listed(
          said.map((name) => (name === NOT_APPLICABLE ? "no option" : name)),
          "or",
        )}`,
    )
    .otherwise(() =>
      listed(
        said.map((value) => words[value] ?? `there is no ${fact.split("-")[0]}`),
        "or",
      ),
    );
  return `${isNegated && !isSaidByOthers ? "unless" : "when"} ${phrase}`;
}

function callsOf({ valuesOf, finding }: Subject): string {
  const seen = valuesOf("call");
  const names = callNames(seen.length > 0 ? CALLS.filter((call) => seen.includes(call)) : [finding.call]);
  return names.length > MOST_CALLS
    ? `${names.slice(0, MOST_CALLS - 1).join(", ")} and ${names.length - MOST_CALLS + 1} more calls`
    : listed(names);
}

/** A verb that agrees with one call or with several. */
function predicate(calls: string, verbs: string): string {
  const plural = verbs.replace(
    /(^|, and |, then )(does|goes|applies|\w+?s)\b/g,
    (_, before, verb) => before + ({ does: "do", goes: "go", applies: "apply" }[verb as string] ?? verb.slice(0, -1)),
  );
  return `${calls} ${/ and /.test(calls) ? plural.replace(/^never works/, "never work") : verbs}`;
}

const ID_WORDS: Readonly<Record<string, string>> = {
  caller: "the caller's pid",
  "caller-group": "the caller's group id",
  "caller-session": "the caller's session id",
  target: "the target's pid",
  "target-group": "the target's group id",
  "target-session": "the target's session id",
  argument: "its argument",
  foreground: "the foreground id",
  "terminal-session": "the terminal's session id",
  other: "an id that nobody has",
  ok: "success",
};

function extraWords({ edit, value = "" }: Deviation): string {
  if (edit === "sends") return `sends a needless SIG${value}`;
  const [field, to = ""] = value.split("=");
  return match(field)
    .with("pgid", "sid", () => `sets a ${field === "sid" ? "session" : "group"} id to ${ID_WORDS[to] ?? to}`)
    .with(
      "listing",
      () =>
        `sets the group id, but lists the process in ${to === "target" ? "a group of its own pid" : "its old group"}`,
    )
    .with("foreground", () => `sets the foreground id to ${ID_WORDS[to] ?? to}`)
    .with("ctty", () => (to === "none" ? "takes a controlling terminal away" : "hands out the controlling terminal"))
    .with("state", () => (to === "reaped" ? "reaps a zombie" : "stops a process"))
    .with("pending", () =>
      to === "none" || to === "-each" ? "loses pending signals" : `loses a pending SIG${to.slice(1)}`,
    )
    .with("user", () => "undoes a setuid")
    .with("blocking", () => "clears the signal mask")
    .otherwise(() => `resets ${field === "catching" ? "caught" : "ignored"} signals to their default action`);
}

/** Whether a call is not there, for all that could be seen of it. */
export const neverWorks = ({ kind, edit, value = "", when, mode }: Deviation, valuesOf: Subject["valuesOf"]): boolean =>
  kind === "call" &&
  edit === "gives" &&
  value.startsWith("E") &&
  !mode &&
  when.every((each) => goesWithoutSaying(each) || each.fact === "call") &&
  valuesOf("expected").includes("success");

/** What is due, where that is one errno. */
function dueOf({ kind, allowed }: Finding): string | undefined {
  return kind === "result" && allowed.length === 1 && /^E(?!INTR$)/.test(allowed[0] as string) ? allowed[0] : undefined;
}

function reactionWords(value: string, due: string | undefined): string {
  if (value === "signal") return "is held back with a signal";
  if (value === "0") return due ? `succeeds in place of ${due}` : "succeeds without doing anything";
  if (value === "proceed") return due ? `does not fail with ${due}` : "goes ahead";
  return due ? `gives ${value}, not ${due},` : `fails with ${value}`;
}

function whatOf(subject: Subject, profile: string): [text: string, said: readonly FactName[]] {
  const { deviation, valuesOf, finding } = subject;
  const { name, edit, value = "" } = deviation;
  const calls = callsOf(subject);
  const signals = valuesOf("signal");
  const keys =
    listed(
      SIGNALS.flatMap((signal) => (signals.includes(signal) && KEYS[signal]) || []),
      "or",
    ) || "^C, ^\\ or ^Z";
  return match(deviation.kind)
    .returnType<[string, readonly FactName[]]>()
    .with("call", () => {
      if (neverWorks(deviation, valuesOf))
        return [`${predicate(calls, "never works")}: the answer is always ${value}`, ["call"]];
      if (edit === "gives") return [predicate(calls, reactionWords(value, dueOf(finding))), ["call"]];
      const returned = /:|continued/.test(value)
        ? `reports the status ${value}`
        : `returns ${ID_WORDS[value] ?? value}`;
      return [predicate(calls, edit === "returns" ? returned : extraWords(deviation)), ["call"]];
    })
    .with("check", () => {
      const where = conditionWords(name);
      if (edit !== "gives")
        return [predicate(calls, `checks too ${edit === "first" ? "early" : "late"} whether ${where}`), ["call"]];
      const isAccepted =
        value.startsWith("E") && finding.kind === "result" && !finding.allowed.some((each) => /^E|error/.test(each));
      const text = predicate(calls, `${reactionWords(value, dueOf(finding))} where ${where}`);
      return [isAccepted ? `${text}, though it succeeds under ${profile}` : text, ["call"]];
    })
    .with("effect", () => {
      if (edit === "skip") return [EFFECTS[name as EffectName][0], []];
      return [`The system ${extraWords(deviation)} ${during(name)}`, []];
    })
    .with("signal", () => {
      const sender = name === "tty.intr" ? `Typing ${keys}` : SIGNALLINGS[name as SignallingName];
      const isGeneric = name.startsWith("kill.") || name === "pgrp.membership";
      const what = (last: string): string =>
        isGeneric || signals.length === 0 ? "signal" : signalNames(signals, last);
      const said = isGeneric ? [] : (["signal"] as const);
      if (edit === "instead")
        return [`${sender} sends SIG${value} in place of ${isGeneric ? "the signal" : what("or")}`, said];
      if (edit === "reaches")
        return [`${sender} sends ${isGeneric ? "the signal" : what("and")} to a process that should not get it`, said];
      return [`${sender} sends no ${what("or")}`, said];
    })
    .with("test", () => {
      const template: string = TESTS[name as TestName][edit === "yes" ? 0 : 1];
      const text = template.replace("{keys}", keys).replace("{access}", signalNames(signals) || "signal");
      const isOfCalls = text.startsWith("{calls} ");
      return [
        isOfCalls ? predicate(calls, text.slice(8)) : text,
        isOfCalls ? ["call", "signal"] : template.includes("{keys}") ? ["signal", "option"] : [],
      ];
    })
    .with("choice", () => [(ANSWERS[name as ChoiceName] as Record<string, string>)[value] as string, []])
    .exhaustive();
}

/** What the target does wrong, in the words of a commit that would mend it. */
export function titleOf(subject: Subject, profile: string): string {
  const { deviation } = subject;
  const [what, said] = whatOf(subject, profile);
  const conditions = hedgesOf(deviation)
    .filter(({ fact }) => !said.includes(fact))
    .map(requirementWords)
    .filter((words) => !what.includes(words.replace(/^when /, "where ")));
  const condition = conditions.join(" and ").replaceAll(" and when ", " and ");
  const start = what.replace(/,$/, "").replace(/^typing/, "Typing");
  return `${start}${condition && `, ${condition}`}${deviation.mode === "sometimes" ? " (only at times)" : ""}`;
}
