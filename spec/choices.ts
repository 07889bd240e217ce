import { access } from "./choices/access.js";
import type { Choice } from "./choices/choice.js";
import { processes } from "./choices/processes.js";
import { signals } from "./choices/signals.js";
import { terminals } from "./choices/terminals.js";

/** The points at which systems differ in effect. Differences in errors are in conditions.ts. */
const catalogue = { ...terminals, ...access, ...processes, ...signals };

export type ChoiceName = keyof typeof catalogue;
export type ChoiceValue<Name extends ChoiceName> = Name extends ChoiceName
  ? keyof (typeof catalogue)[Name]["answers"] & string
  : never;
export type Choices = { readonly [Name in ChoiceName]: readonly ChoiceValue<Name>[] };

type ChoiceEntry = Choice & { readonly values: readonly string[] };

export const CHOICES = Object.fromEntries(
  Object.entries<Choice>(catalogue).map(([name, choice]) => [name, { ...choice, values: Object.keys(choice.answers) }]),
) as Readonly<Record<string, ChoiceEntry>> as Readonly<Record<ChoiceName, ChoiceEntry>>;

export const CHOICE_NAMES = Object.keys(catalogue) as readonly ChoiceName[];
export const choiceEntry = (name: ChoiceName): ChoiceEntry => CHOICES[name];
