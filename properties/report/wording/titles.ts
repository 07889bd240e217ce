import { match } from "ts-pattern";
import { type ChoiceName, choiceEntry } from "../../../spec/choices.js";
import { CONDITIONS, type Condition } from "../../../spec/conditions.js";
import { type Deviation, familyOf, type Requirement } from "../../../spec/deviations/deviation.js";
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
import { CALLS, type CallName } from "../../../spec/vocabulary.js";
import { callNames, listed } from "../../../spec/words.js";
import type { Finding } from "../../verdict/finding.js";

/** A deviation, with the values that each fact had where it was followed, and the finding that shows it best. */
export interface Subject {
  readonly deviation: Deviation;
  valuesOf(fact: FactName): readonly string[];
  readonly finding: Finding;
}

const KEYS: Readonly<Record<string, string>> = { INT: "^C", QUIT: "^\\", TSTP: "^Z" };
const MOST_CALLS = 4;

const signalNames = (names: readonly string[], last: "and" | "or" = "or"): string =>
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

/** A call that always fails still tells a closed descriptor from an open one, and that is no condition to speak of. */
const goesWithoutSaying = ({ fact, values, isNegated }: Requirement): boolean =>
  (fact === "expected" && values.includes("success") !== !!isNegated) ||
  (fact === "descriptor" && !!isNegated && values.every((value) => value === "closed" || value === "nontty"));

function requirementWords({ fact, values: [value = ""], isNegated }: Requirement, { valuesOf }: Subject): string {
  const words: Readonly<Record<string, string>> = FACTS[fact];
  const others = Object.keys(words).flatMap((other) => (other === value ? [] : (words[other] as string)));
  const [not, isNone] = [isNegated ? "not " : "", value === NOT_APPLICABLE];
  return match(fact)
    .with("call", () => `the call is ${not}${callNames([value])}`)
    .with("signal", () =>
      isNone ? `${isNegated ? "a" : "no"} signal is given` : `the signal is ${not}${signalNames([value])}`,
    )
    .with("within", () =>
      isNone ? `it is ${isNegated ? "not " : ""}the call's own doing` : `it is ${not}${during(value)}`,
    )
    .with("check", () =>
      isNone
        ? `${isNegated ? "some" : "no"} check of the call fails`
        : `${isNegated ? "it is not so that " : ""}${conditionWords(value).replace(/, so that .*/, "")}`,
    )
    .with(
      "option",
      () =>
        `the step ${isNegated === isNone || (!isNegated && !isNone) ? "has" : "lacks"} ${isNone ? "an option" : `the option ${value}`}`,
    )
    .otherwise(() => {
      if (!isNegated) return words[value] as string;
      // It also holds where the fact does not apply, and no other value's words are true there.
      if (valuesOf(fact).includes(NOT_APPLICABLE)) return `it is not so that ${words[value]}`;
      const negation = (words[value] as string).replace(/ (is|has) /, (_, verb) =>
        verb === "is" ? " is not " : " has not ",
      );
      return others.length > 2 && negation !== words[value] ? negation : others.join(", or ");
    });
}

/** How a call is used, for the requirements that read better as part of its name. */
const USES: Readonly<Record<string, string>> = {
  "descriptor=devtty": "of /dev/tty",
  "descriptor=master": "on a master",
  "descriptor=slave": "on a slave",
  "pid=zero": "with a pid of 0",
  "pid=all": "with a pid of -1",
  "pid=group": "of a group",
  "empty=yes": "of no bytes",
  "thread=yes": "from a second thread",
};

const useIn = ({ fact, values, isNegated }: Requirement): string | undefined =>
  isNegated ? undefined : USES[`${fact}=${values}`];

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

/** Whether a call, or one use of it, is not there at all. */
const isAbsent = ({ deviation: { kind, edit, value = "", when }, valuesOf }: Subject): boolean =>
  kind === "call" &&
  edit === "gives" &&
  value.startsWith("E") &&
  when.every((each) => goesWithoutSaying(each) || each.fact === "call" || useIn(each)) &&
  valuesOf("expected").includes("success");

export const neverWorks = (subject: Subject): boolean =>
  isAbsent(subject) && !subject.deviation.when.some((each) => useIn(each) && each.values[0] !== "slave");

/** What is due, where that is one errno of one call. */
function dueOf({ finding: { kind, allowed }, valuesOf }: Subject): string | undefined {
  if (new Set(valuesOf("call").map((call) => familyOf(call as CallName))).size > 1) return undefined;
  return kind === "result" && allowed.length === 1 && /^E(?!INTR$)/.test(allowed[0] as string) ? allowed[0] : undefined;
}

function reactionWords(value: string, due: string | undefined): string {
  if (value === "signal") return "is held back with a signal";
  if (value === "0") return due ? `succeeds in place of ${due}` : "succeeds without doing anything";
  if (value === "proceed") return due ? `does not fail with ${due}` : "goes ahead";
  return due ? `gives ${value}, not ${due},` : `fails with ${value}`;
}

function whatOf(subject: Subject): [text: string, said: readonly FactName[]] {
  const { deviation, valuesOf } = subject;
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
      const uses = deviation.when.filter(useIn).reverse();
      const used = [calls, ...uses.map(useIn)].join(" ");
      const said: FactName[] = ["call", ...uses.map(({ fact }) => fact)];
      if (isAbsent(subject)) return [`${predicate(used, "never works")}: the answer is ${value}`, said];
      if (edit === "gives") return [predicate(used, reactionWords(value, dueOf(subject))), said];
      const returned = /:|continued/.test(value)
        ? `reports the status ${value}`
        : `returns ${ID_WORDS[value] ?? value}`;
      return [predicate(used, edit === "returns" ? returned : extraWords(deviation)), said];
    })
    .with("check", () => {
      const where = conditionWords(name);
      if (edit !== "gives")
        return [predicate(calls, `checks too ${edit === "first" ? "early" : "late"} whether ${where}`), ["call"]];
      return [predicate(calls, `${reactionWords(value, dueOf(subject))} where ${where}`), ["call"]];
    })
    .with("effect", () => {
      if (edit === "skip") return [EFFECTS[name as EffectName][0], []];
      return [`The system ${extraWords(deviation)} ${during(name)}`, []];
    })
    .with("signal", () => {
      const sender = name === "tty.intr" ? `Typing ${keys}` : SIGNALLINGS[name as SignallingName];
      const isGeneric = name.startsWith("kill.") || name === "pgrp.membership";
      const what = (last: "and" | "or"): string =>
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
    .with("choice", () => [choiceEntry(name as ChoiceName).answers[value] as string, []])
    .exhaustive();
}

/** What the target does wrong, in the words of a commit that would mend it, and when it does so. */
export function wordsFor(subject: Subject): { title: string; condition?: string } {
  const [what, said] = whatOf(subject);
  const conditions = subject.deviation.when.filter((each) => !goesWithoutSaying(each) && !said.includes(each.fact));
  const isOnCaller =
    subject.valuesOf("target").join() === "caller" && !conditions.some(({ fact }) => fact === "target");
  const words = conditions.map((each) => requirementWords(each, subject)).join("; and ");
  return {
    title: what.replace(/,$/, "").replace(/^typing/, "Typing"),
    condition: (isOnCaller ? words.replaceAll("the target", "the caller") : words) || undefined,
  };
}
