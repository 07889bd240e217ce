import type { Site } from "./sites.js";

export interface Mutant {
  /** What the boot parameter `mutant=` takes. 0 is the kernel as it was. */
  readonly id: number;
  readonly file: string;
  readonly function: string;
  readonly line: number;
  readonly change: string;
  /** The code that is changed. It stays in the cache. */
  readonly code: string;
}

/** Text to put in at an offset. Nothing is taken out, so that lines keep their numbers. */
type Insertion = readonly [at: number, text: string];

/** Locks, reference counts, diagnostics and tracers: a mutant there is a crash or a leak, not a fault of job control. */
const PLUMBING =
  /lock|mutex|down_|up_(read|write)|kref|\b(get|put)_(pid|task)|BUG|WARN|debug|warn|security|audit|trace|sched_|proc_sid|rusage|_user\b|EFAULT/i;
const KEYWORD = /^(return|goto|break|continue|else|do|if|for|while|switch|case|default)\b/;

/** The text with its comments, strings and directives blanked, at the same offsets. */
const codeOf = (text: string): string =>
  text.replace(/\/\*[\s\S]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|^#.*/gm, (part) =>
    part.replace(/[^\n]/g, " "),
  );

function closing(code: string, open: number): number {
  for (let depth = 0, at = open; ; at++) {
    depth += +(code[at] === "(") - +(code[at] === ")");
    if (depth === 0) return at;
  }
}

function bodyOf(code: string, name: string, file: string): [start: number, end: number] {
  const head = new RegExp(`^(?:SYSCALL_DEFINE\\d\\(${name},|(?:\\w[\\w *]*[ *])?${name}\\()[^;{]*\\{`, "m").exec(code);
  if (!head) throw new Error(`${file} has no function ${name}`);
  return [head.index + head[0].length, code.indexOf("\n}", head.index)];
}

/** Derives the mutants of a file, and gives its text with all of them behind `jobcheck_mutant`. */
export function mutate(
  file: string,
  text: string,
  sites: readonly Site[],
  firstId: number,
): { text: string; mutants: Mutant[] } {
  const code = codeOf(text);
  const mutants: Mutant[] = [];
  const insertions: Insertion[] = [];

  for (const { name, only } of sites) {
    const [start, end] = bodyOf(code, name, file);
    const matches = (pattern: RegExp): [at: number, found: string][] =>
      [...code.slice(start, end).matchAll(pattern)].map((found) => [start + found.index, found[0]]);
    const isWanted = (from: number, to: number): boolean =>
      !PLUMBING.test(code.slice(from, to).replace(/blocked|sigaction/g, "")) &&
      (only?.test(code.slice(from, to)) ?? true);
    const add = (from: number, to: number, change: string): string => {
      const [id, line] = [firstId + mutants.length, code.slice(0, from).split("\n").length];
      mutants.push({ id, file, function: name, line, change, code: code.slice(from, to).replace(/\s+/g, " ") });
      return `jobcheck_mutant(${id})`;
    };

    for (const [at, found] of matches(/\bif \(/g)) {
      const [from, to] = [at + found.length, closing(code, at + found.length - 1)];
      if (!isWanted(from, to)) continue;
      // The condition is still evaluated, since it may have effects.
      const [always, never] = [add(from, to, "always true"), add(from, to, "always false")];
      insertions.push([from, "(("], [to, `) || ${always}) && !(${never})`]);
    }
    for (const [at, found] of matches(/(?<=^\t+)[\w*][\w.>*[\]-]*(?:\(| [|&]?= )[^;{}]*;/gm)) {
      const isStatement = /[;{}):]\s*$|\belse\s*$/.test(code.slice(start - 1, at)) && !KEYWORD.test(found);
      // A local that is left unset would make the kernel's behaviour a matter of chance.
      const isLocal = /^\w+ = /.test(found);
      if (!isStatement || isLocal || /for_each|each_pid/.test(found) || !isWanted(at, at + found.length)) continue;
      insertions.push([at, `({ if (!(${add(at, at + found.length, "dropped")})) { `], [at + found.length, " } });"]);
    }
    for (const [at, found] of matches(/-E(?!RESTART|NOIOCTL|FAULT)[A-Z]+\b/g)) {
      const [from, to] = [code.lastIndexOf("\n", at) + 1, code.indexOf("\n", at)];
      if (!isWanted(from, to)) continue;
      const other = found === "-EINVAL" ? "-EPERM" : "-EINVAL";
      insertions.push([at, `(${add(from, to, `${found} to ${other}`)} ? ${other} : `], [at + found.length, ")"]);
    }
  }

  const mutated = insertions
    .toSorted((a, b) => b[0] - a[0])
    .reduce((all, [at, part]) => all.slice(0, at) + part + all.slice(at), text);
  return { text: `int jobcheck_mutant(int id); extern int jobcheck_via; ${mutated}`, mutants };
}
