/** A function, macro, type or variable at the top level of a C file, with the comment above it. */
export interface Definition {
  readonly names: readonly string[];
  readonly text: string;
}

const withoutComments = (text: string): string => text.replace(/\/\*[\s\S]*?\*\/|"(?:[^"\\\n]|\\.)*"/g, "");

/** The fields of a struct are no uses of a name. */
export const identifiersIn = (text: string): string[] =>
  withoutComments(text)
    .replace(/\.\w+|(?<=struct (\w+ )?\{[^}]*)\b[a-z_]+(?=[,;[])/g, "")
    .match(/\b[A-Za-z_]\w*/g) ?? [];

function namesOf(text: string): string[] {
  const code = withoutComments(text).trim();
  const name = /^#define (\w+)/.exec(code)?.[1] ?? /^[\w *]+?(\w+)\(/.exec(code)?.[1];
  if (name) return [name];
  const declarators = code.startsWith("enum") ? code : code.replace(/\{.*\}|\[.*?\]/g, "");
  return [...declarators.replace(/ = [^,;}]*/g, "").matchAll(/(\w+) *[,;}]/g)].map(([, each]) => each as string);
}

/** It goes by the layout that the agent's files keep: a definition starts in the first column, and a long one ends with a line `}`. */
export function definitionsIn(source: string): Definition[] {
  const pattern = /^\n?(?:\/\*(?:(?!\*\/)[\s\S])*\*\/\n)?(?:#define .*|\w.*\{\n[\s\S]*?\n\};?|\w.*)\n/gm;
  return [...source.matchAll(pattern)].map(([text]) => ({ names: namesOf(text), text }));
}

/** Those of `all` that a text needs, itself or through others, in their order. */
export function neededBy(text: string, all: readonly Definition[]): Definition[] {
  const wanted = new Set(identifiersIn(text));
  for (const name of wanted)
    for (const { names, text: own } of all)
      if (names.includes(name)) for (const each of identifiersIn(own)) wanted.add(each);
  return all.filter(({ names }) => names.some((name) => wanted.has(name)));
}
