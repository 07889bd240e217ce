import type { Effect, Test } from "../clauses/clause.js";
import { type Catalogue, CLAUSE_IDS, CLAUSES, type ClauseId } from "../clauses/index.js";

type NameOf<Id extends string, Part> = Part extends "itself" ? Id : `${Id}/${Part & string}`;
type NamesOf<Kind extends string> = {
  [Id in ClauseId]: Catalogue[Id] extends Record<Kind, infer Parts> ? NameOf<Id, keyof Parts> : never;
}[ClauseId];

export type EffectName = NamesOf<"effects">;
export type TestName = NamesOf<"tests">;
export type SignallingName = { [Id in ClauseId]: Catalogue[Id] extends { sender: string } ? Id : never }[ClauseId];

function sitesOf<Name extends string, Words>(
  partsIn: (id: ClauseId) => Readonly<Record<string, Words | undefined>> | undefined,
): Readonly<Record<Name, Words>> {
  const sites = CLAUSE_IDS.flatMap((id) =>
    Object.entries(partsIn(id) ?? {}).map(([part, words]) => [part === "itself" ? id : `${id}/${part}`, words]),
  );
  return Object.fromEntries(sites.filter(([, words]) => words));
}

/** The sites of all clauses, by name, each with the words for a system that does otherwise. */
export const EFFECTS = sitesOf<EffectName, Effect>((id) => CLAUSES[id].effects);
export const TESTS = sitesOf<TestName, Test>((id) => CLAUSES[id].tests);
export const SIGNALLINGS = sitesOf<SignallingName, string>((id) => ({ itself: CLAUSES[id].sender }));

const partsOf = (parent: string, sites: readonly string[]): [string, string][] => sites.map((site) => [site, parent]);

/** The events that take several effects. One that is carried out in part is one fault, however many of those are absent. */
export const PARENTS: Readonly<Record<string, string>> = Object.fromEntries([
  ...partsOf("the hang-up", [
    "effect close.master-sighup",
    "signal close.master-sighup",
    "effect hangup.read-eof",
    "effect hangup.releases-ctty",
    "effect read.blocks/hangup",
    "check hung-up",
  ]),
  ...partsOf("a leader's exit", [
    "effect ctty.controlling-process/exit",
    "signal exit.sighup-foreground",
    "effect exit.releases-ctty",
    "effect exit.access-may-be-denied",
  ]),
]);

const CLAUSE_OF = new Map(
  // A piece of a string is slow to compare and to look up, so these are the catalogue's own.
  [EFFECTS, SIGNALLINGS, TESTS]
    .flatMap(Object.keys)
    .map((name) => [name, CLAUSE_IDS.find((id) => id === name.split("/")[0])]),
);

export const clauseOf = (name: ClauseId | EffectName | TestName): ClauseId => CLAUSE_OF.get(name) ?? (name as ClauseId);
