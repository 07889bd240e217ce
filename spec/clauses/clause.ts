/**
 * `shall` and `definition` bind every system; `dialect` binds those whose profile says so. The rest name what the
 * standard leaves open, which a profile may narrow.
 */
export type Strength =
  "shall" | "definition" | "may" | "unspecified" | "implementation-defined" | "undefined" | "informative" | "dialect";

export interface Clause {
  readonly strength: Strength;
  /** Where the rule is stated. */
  readonly source: string;
  readonly rule: string;
  /** Manual pages that state the same rule. */
  readonly pages?: readonly string[];
  /** The profiles that it applies to, where that is not all of them. */
  readonly profiles?: readonly string[];
  /** Why no script can exercise it. */
  readonly untestable?: string;
}

type Details = Pick<Clause, "pages" | "profiles" | "untestable">;
type Maker = (section: string, rule: string, details?: Details) => Clause;

const posix =
  (strength: Strength, edition = "POSIX.1-2017"): Maker =>
  (section, rule, details) => ({ strength, source: `${edition}, ${section}`, rule, ...details });

export const shall: Maker = posix("shall");
export const shall2024: Maker = posix("shall", "POSIX.1-2024");
export const definition: Maker = posix("definition");
export const may: Maker = posix("may");
export const unspecified: Maker = posix("unspecified");
export const implementationDefined: Maker = posix("implementation-defined");
export const undefinedBehaviour: Maker = posix("undefined");
export const informative: Maker = posix("informative");
export const dialect: Maker = (source, rule, details) => ({ strength: "dialect", source, rule, ...details });

export const PAGE = {
  linux: "Linux man-pages 6.9, tcgetsid(3)",
  sunos: "SunOS 5.10, tcgetsid(3C)",
  hpux: "HP-UX 11i, tcgetsid(3C)",
  unixware: "UnixWare 2.01, setsid(2)",
} as const;
