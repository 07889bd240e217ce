// Searches for the scripts that `identify` runs. Run it after a change to a profile or a choice.
import { writeFileSync } from "node:fs";
import { choicesAsked } from "../dist/properties/compare/choices-asked.js";
import { discriminatorsHeader } from "../dist/properties/compare/digest.js";
import { distinguish } from "../dist/properties/compare/distinguish.js";
import { excesses, minimised, searchSpace } from "../dist/properties/compare/search.js";
import { CHOICE_NAMES, CHOICES } from "../dist/spec/choices.js";
import { withChoices } from "../dist/spec/profile.js";
import { PROFILES, profileNamed } from "../dist/spec/profiles/index.js";
import { printScript } from "../dist/spec/script/print.js";
import { scriptOf } from "../dist/spec/trace.js";

/** @type {Map<string, string>} each script, and what it was found for */
const discriminators = new Map();
/** @type {(purpose: string, example: import("../dist/properties/judge/failure.js").Example) => void} */
const keep = (purpose, { trace }) => {
  const text = printScript(scriptOf(trace));
  if (!discriminators.has(text)) discriminators.set(text, purpose);
};

const [posix, linux, illumos, macos] = ["posix", "linux", "illumos", "macos"].map(profileNamed);
for (const profile of PROFILES.filter((each) => each !== posix)) {
  for (const found of [...(await excesses(profile, posix)), ...(await excesses(posix, profile))])
    keep(found.failure.clause, found);
  console.error(`${profile.name} against posix: ${discriminators.size} scripts so far`);
}

// Some choices arise only where others went a certain way, so each is varied in systems of different kinds.
for (const base of [linux, illumos, macos]) {
  const space = searchSpace(base).map(({ steps }) => ({
    steps,
    asked: choicesAsked(base, (watched) => [...distinguish(steps, watched, watched, 2)]),
  }));
  for (const name of CHOICE_NAMES) {
    // Until a script comes to a choice, it goes the same way for every answer.
    const scripts = space.filter(({ asked }) => asked.includes(name));
    for (const [one, other] of CHOICES[name].values.flatMap((a, _, all) => all.map((b) => [a, b]))) {
      const [player, referee] = [one, other].map((value) => withChoices(base, { [name]: [value] }));
      for (const { steps } of one === other ? [] : scripts) {
        const [found] = distinguish(steps, player, referee, 2);
        if (!found) continue;
        keep(name, await minimised(found, player, referee));
        break;
      }
    }
  }
  console.error(`the choices under ${base.name}: ${discriminators.size} scripts so far`);
}

const texts = [...discriminators.keys()];
const needed = [...discriminators].filter(([text]) => !texts.some((other) => other !== text && other.startsWith(text)));
writeFileSync(
  new URL("../properties/compare/discriminators.jc", import.meta.url),
  `${discriminatorsHeader()}\n${needed.map(([text, purpose], index) => `\n== ${purpose}-${index}\n${text}`).join("")}`,
);
