/**
 * `shall` and `definition` bind every system; `dialect` binds those whose profile says so. The rest name what the
 * standard leaves open, which a profile may narrow.
 */
export type Strength =
  "shall" | "definition" | "may" | "unspecified" | "implementation-defined" | "undefined" | "informative" | "dialect";

/** The words for a system that lacks an effect, and for one that has others inside it, for when it takes place. */
export type Effect = readonly [absent: string, during?: string];
/** The words for a system that wrongly answers yes, and for one that wrongly answers no. */
export type Test = readonly [yes: string, no: string];

/**
 * The places at which rules act through a clause. `itself` goes by the clause's id, and another part by `ID/PART`.
 * Those names are stable: baselines and profiles hold them.
 */
export interface Sites {
  readonly effects?: Readonly<Record<string, Effect>>;
  readonly tests?: Readonly<Record<string, Test>>;
  /** What sends a signal by this clause. */
  readonly sender?: string;
}

export interface Clause extends Sites {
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

type Details = Omit<Clause, "strength" | "source" | "rule">;
type Maker = <const Given extends Details = Record<never, never>>(
  section: string,
  rule: string,
  details?: Given,
) => Omit<Clause, keyof Sites> & NoInfer<Given>;

const maker =
  (strength: Strength, document: string): Maker =>
  <Given>(section: string, rule: string, details?: Given) => ({
    strength,
    source: document + section,
    rule,
    ...(details as Given),
  });

const posix = (strength: Strength, edition = "POSIX.1-2017"): Maker => maker(strength, `${edition}, `);

export const shall: Maker = posix("shall");
export const shall2024: Maker = posix("shall", "POSIX.1-2024");
export const definition: Maker = posix("definition");
export const may: Maker = posix("may");
export const unspecified: Maker = posix("unspecified");
export const implementationDefined: Maker = posix("implementation-defined");
export const undefinedBehaviour: Maker = posix("undefined");
export const informative: Maker = posix("informative");
export const dialect: Maker = maker("dialect", "");

export const PAGE = {
  linux: "Linux man-pages 6.9, tcgetsid(3)",
  sunos: "SunOS 5.10, tcgetsid(3C)",
  hpux: "HP-UX 11i, tcgetsid(3C)",
  unixware: "UnixWare 2.01, setsid(2)",
} as const;
