import * as v from "valibot";
import { messageOf, NoVerdict, printable, tooNew, unknown } from "../../spec/errors.js";

/** One of the known words, in any letter case. */
export const word = <Word extends string>(what: string, known: readonly Word[]): v.GenericSchema<string, Word> =>
  v.pipe(
    v.string(),
    v.transform((text) => known.find((each) => each.toLowerCase() === text.toLowerCase()) ?? text),
    v.picklist(known, ({ input }) => unknown(what, String(input), known)),
  );

function parseJson(text: string, file: string): unknown {
  if (text.trim() === "") throw new NoVerdict(`${file}: the file is empty`);
  try {
    return JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = position ? `:${text.slice(0, Number(position)).split("\n").length}` : "";
    throw new NoVerdict(`${file}${line}: not JSON: ${printable(messageOf(error))}`);
  }
}

export interface Format<T> {
  readonly name: string;
  readonly version: number;
  readonly schema: v.GenericSchema<unknown, T>;
}

export function parseDocument<T>(text: string, file: string, { name, version, schema }: Format<T>): T {
  const data = parseJson(text, file);
  const given = (data as { version?: unknown } | null)?.version;
  if (typeof given === "number" && given > version) throw new NoVerdict(`${file}: ${tooNew(name, given, version)}`);
  const result = v.safeParse(schema, data, { abortEarly: true });
  if (result.success) return result.output;
  const [issue] = result.issues;
  const cause = issue.received === "undefined" ? "is missing" : issue.message;
  throw new NoVerdict(printable(`${file}: not a valid ${name}: ${v.getDotPath(issue) ?? "the whole"}: ${cause}`));
}

export const printJson = (data: unknown): string =>
  // JSON leaves these as they are, and a terminal would act on them.
  `${JSON.stringify(data, null, 2).replace(/[\x7f-\x9f]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`)}\n`;
