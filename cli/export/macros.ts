/* As much of the C preprocessor as it takes to read the agent's table of calls, and to leave out what a test does not need. */

/** It is given its arguments as they are written. */
export type Macro = (args: readonly string[]) => string;

/** The arguments in the brackets that open at `start`, and where those close. */
function argumentsAt(text: string, start: number): [args: string[], end: number] {
  const args: string[] = [];
  let [depth, from] = [0, start + 1];
  for (let at = start; at < text.length; at++) {
    depth += +(text[at] === "(") - +(text[at] === ")");
    if (depth === 0 || (depth === 1 && text[at] === ",")) {
      args.push(text.slice(from, at).trim());
      from = at + 1;
    }
    if (depth === 0) break;
  }
  return [args, from];
}

export const invocationsOf = (name: string, text: string): string[][] =>
  [...text.matchAll(new RegExp(`\\b${name}(?=\\()`, "g"))].map(
    ({ index }) => argumentsAt(text, index + name.length)[0],
  );

export function expand(text: string, macros: Readonly<Record<string, Macro>>): string {
  const found = [...text.matchAll(/\w+/g)].find(([word]) => Object.hasOwn(macros, word));
  if (!found) return text;
  const after = found.index + found[0].length;
  const [args, end] = text[after] === "(" ? argumentsAt(text, after) : [[], after];
  return text.slice(0, found.index) + expand((macros[found[0]] as Macro)(args) + text.slice(end), macros);
}

export function macrosIn(source: string): Record<string, Macro> {
  const definitions = [...source.matchAll(/^#define (\w+)(?:\((.*?)\))? (.*)/gm)];
  return Object.fromEntries(
    definitions.map(([, name, parameters = "", body = ""]): [string, Macro] => [
      name as string,
      (args) => body.replace(/\w+/g, (word) => args[parameters.split(", ").indexOf(word)] ?? word),
    ]),
  );
}

/** Resolves each conditional that `decide` has an answer for, and leaves the others as they are. */
export function resolved(
  source: string,
  decide: (directive: string, isInDefinition: boolean) => boolean | undefined,
): string {
  const open: { isKept: boolean | undefined; wasTaken: boolean }[] = [];
  let isInDefinition = false;
  const lines = source.split("\n").filter((line) => {
    if (line.startsWith("#if")) open.push({ isKept: decide(line, isInDefinition), wasTaken: false });
    const innermost = open.at(-1);
    const isResolved = /^#(if|el|endif)/.test(line) && innermost?.isKept !== undefined;
    if (innermost && isResolved && line.startsWith("#el")) {
      innermost.wasTaken ||= !!innermost.isKept;
      innermost.isKept = !innermost.wasTaken;
    }
    const isKept = !isResolved && open.every((each) => each.isKept !== false);
    if (line === "#endif") open.pop();
    if (isKept && /^[^\s#]/.test(line)) isInDefinition = line.endsWith("{");
    return isKept;
  });
  return lines.join("\n");
}
