import { match } from "ts-pattern";
import { NoVerdict, quoted, unknown } from "../errors.js";
import { idName, isProcessId, OTHER, UNUSED } from "../ids.js";
import { RACING_CALLS } from "../races.js";
import { CATCHABLE, SIGNALS } from "../signals.js";
import type { Result } from "../trace.js";
import {
  ACTIONS,
  CALLS,
  DESCRIPTORS,
  fieldsOf,
  isBirth,
  isMaster,
  isPolling,
  isSlave,
  isThreadAccess,
  KEYS,
  MODES,
  PATHS,
  type ParameterKind,
  STAT_FIELDS,
  type Step,
  USERS,
  VOCABULARY,
} from "../vocabulary.js";
import { oneOf, parseId, parseName, withoutSig, wordsOf } from "./words.js";

const OPTIONAL: readonly ParameterKind[] = ["flag", "group", "mode"];

const isPlainId = (id: number): boolean => id >= -1 && id !== 1 && id !== OTHER;

function parseRows(word: string): number {
  if (/^[1-9]\d{0,2}$/.test(word)) return Number(word);
  throw new NoVerdict(`expected a number of rows from 1 to 999, found ${quoted(word)}`);
}

const parseArgument = (kind: ParameterKind, word: string): unknown =>
  match(kind)
    .with("child", "process", () => parseName(word))
    .with("id", "group", () => parseId(word, "pN, 0, -1 or unused", isPlainId))
    .with("selector", () => parseId(word, "pN, -pN, 0, -1 or unused", (id) => id !== 1 && id !== OTHER))
    .with("named", () => parseId(word, "pN or unused", (id) => isProcessId(id) || id === UNUSED))
    .with("descriptor", () => oneOf("descriptor", word, DESCRIPTORS))
    .with("slave", () =>
      oneOf(
        "descriptor for this call",
        word,
        DESCRIPTORS.filter((fd) => !isMaster(fd)),
      ),
    )
    .with("master", () => oneOf("master", word, DESCRIPTORS.filter(isMaster)))
    .with("end", () =>
      oneOf(
        "slave or master",
        word,
        DESCRIPTORS.filter((fd) => isMaster(fd) || isSlave(fd)),
      ),
    )
    .with("field", () => oneOf("field", word, STAT_FIELDS))
    .with("path", () => oneOf("file", word, PATHS))
    .with("mode", () => oneOf("mode", word, MODES))
    .with("rows", () => parseRows(word))
    .with("key", () => oneOf("key", word, KEYS))
    .with("catchable", "catchables", () => oneOf("catchable signal", withoutSig(word), CATCHABLE))
    .with("signal", () => oneOf("signal", withoutSig(word), [...SIGNALS, "0"]))
    .with("sendable", () => oneOf("signal", withoutSig(word), SIGNALS))
    .with("user", () => oneOf("user", word, USERS))
    .with("action", () => oneOf("action", word, ACTIONS))
    .with("flag", () => true)
    .exhaustive();

function parseOption(call: string, word: string, optional: [string, ParameterKind][]): [string, unknown] {
  const [field, kind] =
    optional.find(([name, its]) =>
      its === "flag" ? word.toLowerCase() === name : its === "group" && /^group=/i.test(word),
    ) ??
    optional.find(([, its]) => its === "mode") ??
    [];
  if (field && kind) return [field, parseArgument(kind, kind === "group" ? word.slice(6) : word)];
  if (optional.length === 0) throw new NoVerdict(`${quoted(word)} is one argument too many for ${call}`);
  throw new NoVerdict(
    unknown(
      `option of ${call}`,
      word,
      optional.map(([field, kind]) => (kind === "group" ? "group=ID" : field)),
    ),
  );
}

/** Why a step that is spelt correctly still cannot be made, if it cannot. */
export function objectionTo(step: Step): string | undefined {
  if (step.thread && !VOCABULARY[step.call].threadable && !isThreadAccess(step))
    return `${step.call} cannot be made from a second thread`;
  if (step.racing && !RACING_CALLS.includes(step.call))
    return `${step.call} cannot be part of a race; ${RACING_CALLS.join(", ")} can`;
  if (step.call === "spawn" && step.setsid && step.group !== undefined) return "spawn takes group= or setsid, not both";
  if (step.call === "open" && step.rdonly && step.wronly) return "open takes rdonly or wronly, not both";
  if (step.call === "wait" && step.blocking && (step.nohang || !(step.pid === -1 || isProcessId(step.pid))))
    return "a blocking wait is for pN or -1, and without nohang";
  if (step.call === "read" && step.blocking && (step.empty || step.thread || !isSlave(step.fd)))
    return "a blocking read is of tty0 or tty1, and not empty or from a second thread";
  if ((step.call === "vhangup" || step.call === "tiocexcl") && !isSlave(step.fd))
    return `${step.call} is of tty0 or tty1`;
  if (isPolling(step) && !isSlave(step.fd) && !isMaster(step.fd)) return `${step.call} is of a slave or a master`;
  if (step.call === "wait" && step.blocking && step.badopt) return "a blocking wait is without badopt";
  if ("intmin" in step && step.intmin && step.pid !== -UNUSED) return "intmin takes the place of -unused";
  if ("tid" in step && step.tid && step.pid !== 0) return "tid takes the place of the pid 0";
  if (step.call === "kill" && step.badsig && (step.signal !== "0" || step.pid === -1))
    return "badsig takes the place of signal 0, and is not for -1";
  if (step.call === "raise" && step.blocked && step.signal === "CHLD") return "blocked is not for CHLD";
  if (step.call === "signal" && step.nocldwait && step.signal !== "CHLD") return "nocldwait is only for CHLD";
  if (step.call === "write" && step.unread && (step.empty || !isSlave(step.fd)))
    return "an unread write is to tty0 or tty1, and not empty";
  if ("fresh" in step && step.fresh && (step.blocking || step.thread || !isMaster(step.fd) || !!fieldsOf(step).empty))
    return "fresh takes the place of a master, in a call with no other option";
  if (step.call === "tcsetattr" && step.drain && step.flush) return "tcsetattr takes drain or flush, not both";
  if (step.call === "pthread_create" && step.leave && step.sharing)
    return "pthread_create takes leave or sharing, not both";
  if (step.call === "signal" && step.action === "nocldstop" && step.signal !== "CHLD")
    return "nocldstop is only for CHLD";
  if ((step.call === "kill" || step.call === "killpg") && step.signal !== "0") {
    const target = step.call === "kill" ? step.pid : step.pgid;
    if (target === -1 || Math.abs(target) === UNUSED)
      return `${idName(target)} could be someone else's process, so it takes only signal 0`;
  }
  return undefined;
}

/** Reads `p1: setpgid 0 p0`. */
export function parseStep(text: string): Step {
  const colon = text.indexOf(":");
  if (colon < 0) throw new NoVerdict(`expected a step such as "p0: fork p1", found ${quoted(text.trim())}`);
  const actor = parseName(text.slice(0, colon).trim());
  const words = wordsOf(text.slice(colon + 1));
  const manner = ["thread", "racing"].find((name) => name === words[0]?.toLowerCase());
  if (manner) words.shift();
  const word = words.shift();
  if (word === undefined) throw new NoVerdict(`no call follows "${idName(actor)}:"`);
  const call = oneOf("call", word.toLowerCase() === "waitpid" ? "wait" : word, CALLS);

  const fields: Record<string, unknown> = manner ? { actor, call, [manner]: true } : { actor, call };
  const parameters = Object.entries(VOCABULARY[call].parameters);
  for (const [field, kind] of parameters.filter(([, kind]) => !OPTIONAL.includes(kind))) {
    if (words.length === 0) throw new NoVerdict(`${call} lacks its argument "${field}"`);
    fields[field] =
      kind === "catchables"
        ? [...new Set(words.splice(0).map((name) => parseArgument(kind, name)))]
        : parseArgument(kind, words.shift() as string);
  }
  for (const option of words) {
    const [field, value] = parseOption(
      call,
      option,
      parameters.filter(([, kind]) => OPTIONAL.includes(kind)),
    );
    if (field in fields) throw new NoVerdict(`${call} is given "${field}" twice`);
    fields[field] = value;
  }

  const step = fields as unknown as Step;
  const objection = objectionTo(step);
  if (objection) throw new NoVerdict(objection);
  return step;
}

function parseStatus(word: string): string {
  const [, kind, detail] =
    /^(continued$|exited(?=:\d+$)|(?:killed|stopped|continued|uid)(?=:\w+$)):?(.*)$/i.exec(word) ?? [];
  if (kind === undefined)
    throw new NoVerdict(`expected exited:N, killed:SIG, stopped:SIG, continued or uid:USER, found ${quoted(word)}`);
  return detail ? `${kind.toLowerCase()}:${withoutSig(detail).toUpperCase()}` : "continued";
}

const GIVE_STATUS: readonly Step["call"][] = ["wait", "waitid", "sigtimedwait"];

/** Reads what follows `->`. */
export function parseResult(text: string, step?: Step): Result {
  const [word, status, ...rest] = wordsOf(text);
  if (word === undefined) throw new NoVerdict('no result follows "->"');
  if (rest.length > 0 || (status && step && !GIVE_STATUS.includes(step.call)))
    throw new NoVerdict(`expected one result, found ${quoted(text.trim())}`);
  if (/^e[a-z0-9]+$/i.test(word)) return word.toUpperCase();
  const lower = word.toLowerCase();
  if (lower === "ok" && step && isBirth(step)) return idName(step.child);
  if (lower === "ok" && (step?.call === "wait" || step?.call === "waitid") && isProcessId(step.pid))
    return idName(step.pid);
  if (["ok", "stopped", "blocked", "died", "skipped"].includes(lower)) return lower;
  const id = idName(parseId(word, "ok, an errno name or an id", (value) => value >= -1 && value !== UNUSED));
  return status ? `${id} ${parseStatus(status)}` : id;
}
