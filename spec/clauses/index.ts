import { access } from "./access.js";
import type { Clause } from "./clause.js";
import { general } from "./general.js";
import { ids } from "./ids.js";
import { processes } from "./processes.js";
import { signals } from "./signals.js";
import { terminals } from "./terminals.js";

const catalogue = { ...general, ...processes, ...ids, ...terminals, ...access, ...signals };

/** Ids are stable: reports and baselines refer to them. */
export type ClauseId = keyof Catalogue;
export type Catalogue = typeof catalogue;
export const CLAUSES: Readonly<Record<ClauseId, Clause>> = catalogue;
export const CLAUSE_IDS = Object.keys(catalogue) as readonly ClauseId[];

export const isBinding = ({ strength }: Clause): boolean => strength === "shall" || strength === "definition";
