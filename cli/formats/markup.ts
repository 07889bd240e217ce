import { printable } from "../../spec/errors.js";

const ENTITIES: Readonly<Record<string, string>> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "'": "&#39;",
};

/** XML or HTML that is known to be well formed. */
export class Markup {
  constructor(readonly text: string) {}
}

type Part = Markup | string | number | false | undefined | readonly Part[];

function render(part: Part): string {
  if (part instanceof Markup) return part.text;
  if (Array.isArray(part)) return part.map(render).join("");
  const lines = part === false || part === undefined ? [] : String(part).split("\n");
  return lines.map((line) => printable(line).replace(/[&<>"']/g, (c) => ENTITIES[c] as string)).join("\n");
}

/** A template in which everything put in is text, unless it came from another such template. */
export const markup = (literals: TemplateStringsArray, ...parts: Part[]): Markup =>
  new Markup(literals.reduce((all, literal, index) => all + render(parts[index - 1]) + literal));
