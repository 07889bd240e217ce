import { match, P } from "ts-pattern";
import { holds } from "../../models/effects/descriptors.js";
import { ANY_ERROR, ANYTHING, NO_GROUP } from "../../models/state/results.js";
import { findProcess, type World } from "../../models/state/world.js";
import type { Mismatch } from "../../properties/judge/compare.js";
import { idOf } from "../../spec/ids.js";
import { SIG, type SignalSet, signalsIn } from "../../spec/signals.js";
import { BOTH_TERMINALS, hasReturned, isErrno, NO_TERMINAL, type Result } from "../../spec/trace.js";
import { type CallName, slaveOf, VOCABULARY } from "../../spec/vocabulary.js";
import { idInC, signalsInC, slotOf } from "./calls.js";

type Value = number | string;

/** What is allowed as `returned` where the call may still be under way. */
const NO_ANSWER = "nothing";

const anyOf = (conditions: readonly string[]): string =>
  [...new Set(conditions)]
    .map((each, _, all) => (all.length > 1 && each.includes("&&") ? `(${each})` : each))
    .join(" || ");

const noneOf = (ids: readonly number[], world: World): string =>
  ["value > 1", ...[...new Set(ids)].map((id) => `value != ${idInC(id, world)}`)].join(" && ");

const statusInC = (status: string): string =>
  match(status.split(":"))
    .with(["exited", P.select()], (code) => `WIFEXITED(status) && WEXITSTATUS(status) == ${code}`)
    .with(["killed", P.select()], (signal) => `WIFSIGNALED(status) && WTERMSIG(status) == SIG${signal}`)
    .with(["stopped", P.select()], (signal) => `WIFSTOPPED(status) && WSTOPSIG(status) == SIG${signal}`)
    .otherwise(() => "WIFCONTINUED(status)");

const infoInC = (status: string): string =>
  match(status.split(":"))
    .with(["exited", P.select()], (code) => `status == INFO(CLD_EXITED, ${code})`)
    .with(["killed", P.select()], (signal) => `status == INFO(CLD_KILLED, SIG${signal})`)
    .with(["stopped", "0"], () => "status == INFO(CLD_STOPPED, 0)")
    .with(["stopped", P.select()], (signal) => `status == INFO(CLD_STOPPED, SIG${signal})`)
    .with(["uid", "FIRST"], () => "status == (int)getuid()")
    .with(["uid", "OTHER"], () => "status != (int)getuid()")
    .with(["uid", P.select()], (user) => `status == ${user?.toLowerCase()}`)
    .otherwise(() => "status == INFO(CLD_CONTINUED, SIGCONT)");

function resultInC(result: Result, call: CallName, actor: number, world: World): string {
  const [name = "", status] = result.split(" ");
  const inC = call === "waitid" || call === "sigtimedwait" ? infoInC : statusInC;
  return match(result)
    .with("stopped", "blocked", (state) => `state[${slotOf(actor)}] == ${state.toUpperCase()}`)
    .with(NO_ANSWER, () => `busy[${slotOf(actor)}]`)
    .with("died", () => `state[${slotOf(actor)}] >= ZOMBIE`)
    .with(P.union(ANY_ERROR, "none"), () => "error != 0")
    .with(ANYTHING, () => "1")
    .with(NO_GROUP, () =>
      noneOf(
        world.processes.map(({ pgid }) => pgid),
        world,
      ),
    )
    .with("other", () =>
      noneOf(
        world.processes.map(({ pid }) => pid),
        world,
      ),
    )
    .with("ok", () =>
      VOCABULARY[call].returns === "count" && call !== "write"
        ? "value > 0"
        : call === "write"
          ? "error == 0"
          : "value == 0",
    )
    .when(isErrno, () => `error == ${result}`)
    .otherwise(() => `value == ${idInC(idOf(name) as number, world)}${status ? ` && ${inC(status)}` : ""}`);
}

/** A call that has not come back leaves 0 and no error, which must not pass for a result where that `mayNotReturn`. */
export function expectResult(
  allowed: readonly Result[],
  call: CallName,
  actor: number,
  world: World,
  mayNotReturn = false,
): string {
  const conditions = allowed.map((result) => {
    const needsAnswer = mayNotReturn && hasReturned(result) && result !== NO_ANSWER;
    return `${needsAnswer ? `!busy[${slotOf(actor)}] && ` : ""}${resultInC(result, call, actor, world)}`;
  });
  return `EXPECT(${anyOf(conditions)});`;
}

/** Takes up the result of a call that came back after its own step. */
export const fetchAnswer = (who: number, call: CallName): string =>
  `value = answers[${who}].value, error = answers[${who}].error${call === "wait" ? `, status = answers[${who}].status` : ""};`;

/** Asks only about the signal that is at fault, where one alone shows it. */
function expectSignals(read: string, who: number, seen: SignalSet, allowed: readonly SignalSet[]): string[] {
  const telling = signalsIn(-1).find((signal) => allowed.every((set) => (set ^ seen) & SIG[signal]));
  const call = `CALL(${who}, ${read});`;
  const all = signalsInC(signalsIn(allowed.reduce((union, set) => union | set, seen)));
  if (!telling) return [call, `EXPECT((value & (${all})) != (${signalsInC(signalsIn(seen))}));`];
  const bit = `value & BIT(SIG${telling})`;
  if (seen & SIG[telling]) return [call, `EXPECT(!(${bit}));`];
  // A child can be seen to have stopped before its SIGCHLD is sent.
  return telling === "CHLD" ? [`do ${call} while (own_slot < 0 && !(${bit}));`] : [call, `EXPECT(${bit});`];
}

function expectTerminal(who: number, seen: number, allowed: readonly Value[], isAsleep: boolean): string[] {
  const forbidden = [0, 1].find((index) => (seen === index || seen === BOTH_TERMINALS) && !allowed.includes(index));
  const asked = forbidden ?? (allowed.find((terminal) => terminal !== NO_TERMINAL) as number);
  if (isAsleep)
    return [`EXPECT(stat_has_terminal(p[${who}], terminal_path(${asked})) == ${+(forbidden === undefined)});`];
  return [
    `CALL(${who}, ask_terminal(${slaveOf(asked)}));`,
    `EXPECT(error ${forbidden === undefined ? "==" : "!="} 0);`,
  ];
}

function expectForeground(terminal: number, allowed: readonly Value[], world: World): string[] {
  const holders = world.processes.filter((process) => process.state === "running" && holds(process, slaveOf(terminal)));
  const asker = (holders.find((process) => process.terminal === terminal) ?? holders[0])?.pid as number;
  return [
    `CALL(${slotOf(asker)}, tcgetpgrp(${slaveOf(terminal)}));`,
    expectResult(allowed as Result[], "tcgetpgrp", asker, world),
  ];
}

/** Reads back what was wrong, and holds it to what is allowed. `call` is the one that `returned` is about. */
export function expectState(
  { field, subject, seen }: Mismatch,
  allowed: readonly Value[],
  call: CallName,
  world: World,
): string[] {
  const who = slotOf(subject);
  return match(field)
    .with("state", () => [
      `EXPECT(${anyOf(allowed.map((state) => `state_of(${who}) == ${String(state).toUpperCase()}`))});`,
    ])
    .with("pgid", "sid", () => {
      const isAble = findProcess(world, subject)?.state === "running";
      const read = isAble ? "value" : `id_of(${who}, ${field === "sid" ? 1 : 0})`;
      const expectation = `EXPECT(${anyOf(allowed.map((id) => `${read} == ${idInC(id as number, world)}`))});`;
      return isAble ? [`CALL(${who}, ${field === "sid" ? "getsid(0)" : "getpgrp()"});`, expectation] : [expectation];
    })
    .with("ctty", () => expectTerminal(who, seen as number, allowed, findProcess(world, subject)?.state === "blocked"))
    .with("foreground", () => expectForeground(subject, allowed, world))
    .with("returned", () => [fetchAnswer(who, call), expectResult(allowed as Result[], call, subject, world, true)])
    .with("caught", "pending", "catching", "ignoring", "blocking", () => {
      const sets = allowed.filter((set) => typeof set === "number");
      return expectSignals(
        field === "caught" ? field : `signals_in(${field.toUpperCase()})`,
        who,
        seen as number,
        sets,
      );
    })
    .exhaustive();
}
