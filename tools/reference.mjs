// Writes the generated pages of docs/. With --check, only says whether they are current.
import { readFileSync, writeFileSync } from "node:fs";
import { evidenceOf } from "../dist/properties/verdict/report.js";
import { CHOICES } from "../dist/spec/choices.js";
import { CLAUSES } from "../dist/spec/clauses/index.js";
import { CONDITIONS } from "../dist/spec/conditions.js";
import { GAPS } from "../dist/spec/gaps.js";
import { INVARIANTS } from "../dist/spec/invariants.js";
import { PROFILES } from "../dist/spec/profiles/index.js";
import { posix } from "../dist/spec/profiles/posix.js";
import { code, table } from "./markdown.mjs";
import { systemsPage } from "./systems.mjs";

const GENERATED = "<!-- Generated from spec/ by `npm run docs`. -->";

const clauses = Object.entries(CLAUSES);

const clausePage = [
  "# Clauses",
  GENERATED,
  `Every verdict names one of these ${clauses.length} clauses, and the ids do not change. The rules are in our own words. \`shall\` and \`definition\` bind every system, and \`dialect\` those whose profile says so. The other strengths mark what the standard leaves open, which a [profile](dialects.md) may narrow. A run counts a clause as exercised only when it decided something that was then observed.`,
  "## Invariants",
  "These are checked on every state of the model, and directly on what is read back from a target.",
  table(
    ["Invariant", "Says", "Clause"],
    Object.entries(INVARIANTS).map(([name, { text, clause }]) => [code([name]), text, code([clause])]),
  ),
  "## Rules",
  table(
    ["Clause", "Strength", "Rule", "Source"],
    clauses.map(([id, { strength, rule, source, pages = [], profiles }]) => [
      code([id]),
      strength,
      profiles ? `${rule} Only for ${code(profiles)}.` : rule,
      [source, ...pages].join("; "),
    ]),
  ),
  "## Clauses that no script can exercise",
  table(
    ["Clause", "Why not"],
    clauses.flatMap(([id, { untestable }]) => (untestable ? [[code([id]), untestable]] : [])),
  ),
];

/** @type {(profile: typeof posix) => string[]} */
function section(profile) {
  const choices = Object.entries(profile.choices).filter(([name, values]) => `${values}` !== `${posix.choices[name]}`);
  const reactions = Object.entries(profile.reactions).flatMap(([call, byCondition]) =>
    Object.entries(byCondition).flatMap(([condition, { gives }]) =>
      profile !== posix && `${gives}` === `${posix.reactions[call]?.[condition]?.gives}`
        ? []
        : [[code([call]), code([condition]), code(gives, " or ")]],
    ),
  );
  const departures = profile.departures.map(({ id, text, functions, clauses }) => [
    id,
    functions ? `${text} In ${functions}.` : text,
    code(clauses),
  ]);
  return [
    `## ${profile.name}`,
    `Evidence: ${evidenceOf(profile)}.`,
    departures.length > 0 && table(["Departure", "From POSIX", "Clauses"], departures),
    choices.length > 0 && `Choices: ${choices.map(([name, values]) => `${name} ${code(values, " or ")}`).join("; ")}.`,
    profile.gaps &&
      `A script is judged no further where ${profile.gaps.map((gap) => GAPS[gap].text).join("; or where ")}.`,
    reactions.length > 0 && table(["Call", "Condition", "Gives"], reactions),
    ...Object.entries(profile.order).map(([call, order]) => `Order of checks in \`${call}\`: ${code(order)}.`),
  ].filter(Boolean);
}

const dialectPage = [
  "# Dialects",
  GENERATED,
  "The built-in profiles, as data. [Profiles](profiles.md) says how to read them and how to write your own. Each is given by how it differs from `posix`, and `*` stands for any call.",
  "## Choices",
  "Where the standard can be read in more than one way, `posix` allows each reading. Answers in brackets are outside it.",
  table(
    ["Choice", "Question", "Answers", "Why `posix` allows these"],
    Object.entries(CHOICES).map(([name, { question, values, reason }]) => [
      code([name]),
      question,
      values.map((value) => (posix.choices[name].includes(value) ? code([value]) : `(${code([value])})`)).join(", "),
      reason,
    ]),
  ),
  "## Conditions",
  table(
    ["Condition", "Holds when"],
    Object.entries(CONDITIONS).map(([name, text]) => [code([name]), text]),
  ),
  ...PROFILES.flatMap(section),
];

for (const [name, parts] of Object.entries({ clauses: clausePage, dialects: dialectPage, systems: systemsPage })) {
  const [path, text] = [new URL(`../docs/${name}.md`, import.meta.url), `${parts.join("\n\n")}\n`];
  if (!process.argv.includes("--check")) writeFileSync(path, text);
  else if (readFileSync(path, "utf8") !== text) {
    console.error(`docs/${name}.md is out of date: run npm run docs`);
    process.exitCode = 1;
  }
}
