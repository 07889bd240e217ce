import type { Facet } from "../../models/machine/draft.js";
import { type ChoiceName, choiceEntry } from "../../spec/choices.js";
import type { ClauseId } from "../../spec/clauses/index.js";
import { groupedBy } from "../../spec/words.js";
import { isOfDispositions } from "./effects.js";
import type { Reply, Way } from "./follower.js";

export interface AskedOutcome {
  /** For a race, the results of its steps as they are written, with commas between. `-` is a call that has not returned. */
  readonly result: string;
  /** What is then read back otherwise than before, such as `p1 ctty=tty0`. */
  readonly effects: readonly string[];
}

/** What some profiles all say. */
export interface ProfileAnswer {
  readonly profiles: readonly string[];
  /** Each may happen. */
  readonly outcomes: readonly AskedOutcome[];
  /** The clauses behind it. */
  readonly clauses: readonly ClauseId[];
  /** Why they say nothing. Then there are no outcomes. */
  readonly unknown?: string;
}

export const outcomeOf = ({ results, effects }: Omit<Way, "citations">): AskedOutcome => ({
  result: results.map((result) => result ?? "-").join(", "),
  effects,
});

export function printOutcome({ result, effects }: AskedOutcome): string {
  const bySubject = groupedBy(effects, (effect) => effect.split(" ")[0] as string).map((same) =>
    same.map((effect, index) => (index === 0 ? effect : effect.split(" ")[1])).join(" "),
  );
  return effects.length === 0 ? result : `${result}; ${bySubject.join(", ")}`;
}

const unique = <T>(items: readonly T[]): T[] => [...new Set(items)];

/** These hold of every call, and so tell nothing of one. */
const isGeneral = (clause: ClauseId): boolean =>
  /^(errors\.(?!lowest)|call\.(no-side|implemented|returns))/.test(clause);

const NO_ACT: readonly Facet[] = ["note", "hidden", "reading", "unjudged"];

/** The profiles that say one thing. */
class Party {
  readonly results: string;
  private chosen: readonly (readonly [ChoiceName, string])[] | undefined;

  constructor(private readonly replies: readonly Reply[]) {
    this.results = unique(replies.flatMap(({ ways }) => ways.map(({ results }) => results.join())))
      .sort()
      .join("|");
  }

  get choices(): readonly (readonly [ChoiceName, string])[] {
    this.chosen ??= this.replies.flatMap(({ choices }) => [...(choices?.() ?? [])]);
    return this.chosen;
  }

  cites(accepts: (facet: Facet) => boolean, mayBeGeneral = false): ClauseId[] {
    const citations = this.replies.flatMap(({ ways }) => ways.flatMap((way) => way.citations));
    return unique(
      citations.flatMap(({ clause, facet }) => (accepts(facet) && (mayBeGeneral || !isGeneral(clause)) ? clause : [])),
    );
  }

  /** The clauses of the choices that set it apart or that it leaves open, and those of a result that sets it apart. */
  clausesBeside(others: readonly Party[], hasSeveralWays: boolean): ClauseId[] {
    const ofResult = this.cites((facet) => facet === "gate" || facet === "value");
    const isApart = ([name, answer]: readonly [ChoiceName, string]): boolean =>
      answer.includes(",") ||
      others.some(({ choices }) => choices.some(([other, theirs]) => other === name && theirs !== answer));
    const chosen = others.length > 0 || hasSeveralWays ? this.choices.filter(isApart) : [];
    const acts = (party: Party): ClauseId[] => party.cites((facet) => !NO_ACT.includes(facet));
    const candidates = [
      [
        ...chosen.map(([name]) => choiceEntry(name).clause),
        ...(others.some(({ results }) => results !== this.results) ? ofResult : []),
      ],
      acts(this).filter((clause) => others.some((other) => !acts(other).includes(clause))),
      ofResult,
      acts(this),
      this.cites(() => true),
      this.cites((facet) => facet === "gate", true),
    ];
    return unique(candidates.find(({ length }) => length > 0) ?? []);
  }
}

/** Sorts the profiles by what they say. */
export function answersOf(replies: ReadonlyMap<string, Reply>): ProfileAnswer[] {
  const ways = [...replies.values()].flatMap((reply) => reply.ways);
  const isTold = (effect: string): boolean =>
    !isOfDispositions(effect) ||
    ways.some(({ effects }) => !effects.includes(effect) && effects.some(isOfDispositions));
  const each = [...replies].map(([name, reply]) => {
    const all = reply.ways.map(({ results, effects }) => outcomeOf({ results, effects: effects.filter(isTold) }));
    const outcomes = groupedBy(all, printOutcome).map(([first]) => first as AskedOutcome);
    return { name, reply, outcomes };
  });
  const groups = groupedBy(each, ({ reply, outcomes }) => reply.unknown ?? outcomes.map(printOutcome).sort().join("|"));
  const parties = groups.map((group) => new Party(group.map(({ reply }) => reply)));
  return groups.map((group, index) => {
    const [{ outcomes, reply }] = group as [(typeof each)[number]];
    const others = parties.filter((party, at) => at !== index && party.results !== "");
    return {
      profiles: group.map(({ name }) => name),
      outcomes,
      clauses: parties[index]?.clausesBeside(others, outcomes.length > 1) ?? [],
      unknown: reply.unknown,
    };
  });
}
