import { type ParseError, parse, printParseErrorCode, visit } from "jsonc-parser";
import * as v from "valibot";
import { NoVerdict, printable, tooNew, unknown } from "../../spec/errors.js";

/** One of the known words, in any letter case. */
export const word = <Word extends string>(what: string, known: readonly Word[]): v.GenericSchema<string, Word> =>
  v.pipe(
    v.string(),
    v.transform((text) => known.find((each) => each.toLowerCase() === text.toLowerCase()) ?? text),
    v.picklist(known, ({ input }) => unknown(what, String(input), known)),
  );

/** No format of ours goes beyond ten, and the lenient parser recurses. */
const MAX_DEPTH = 64;

function assertShallow(text: string, file: string): void {
  let depth = 0;
  const enter = (): void => {
    if (++depth > MAX_DEPTH) throw new NoVerdict(`${file}: the JSON is nested deeper than the limit of ${MAX_DEPTH}`);
  };
  const leave = (): void => void depth--;
  visit(text, { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave });
}

/** Comments and trailing commas are let pass, since people write profiles by hand. */
function parseJson(text: string, file: string): unknown {
  if (text.trim() === "") throw new NoVerdict(`${file}: the file is empty`);
  try {
    return JSON.parse(text);
  } catch {
    assertShallow(text, file);
    const errors: ParseError[] = [];
    const data = parse(text, errors, { allowTrailingComma: true });
    const [error] = errors;
    if (!error) return data;
    const cause = printParseErrorCode(error.error)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    throw new NoVerdict(`${file}:${text.slice(0, error.offset).split("\n").length}: not JSON: ${cause}`);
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
