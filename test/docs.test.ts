import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import * as library from "../cli/library/index.js";
import { discriminatorsHeader } from "../properties/compare/digest.js";
import { FEATURES } from "../spec/capabilities.js";
import { CALLS, VOCABULARY } from "../spec/vocabulary.js";
import { ROOT, workspace } from "./support/command.js";
import { deadLinks, pagesIn } from "./support/pages.js";

const here = workspace();
const read = (page) => readFileSync(join(ROOT, page), "utf8");
const pages = pagesIn(ROOT);

it("the generated reference is current", async () => {
  expect(await here.attempt(`${process.execPath} ${ROOT}/tools/reference.mjs --check`)).toMatchObject({
    status: 0,
    stderr: "",
  });
});

it("the discriminators were searched for with today's choices and profiles", () => {
  expect(read("properties/compare/discriminators.jc").split("\n")[0]).toBe(discriminatorsHeader());
});

it("the exchange on the protocol's page passes", async () => {
  expect(await here.report("judge", join(ROOT, "docs/protocol.md"))).toMatchObject({ status: 0, stats: { steps: 3 } });
});

it("every link leads somewhere, and the README lists every page", () => {
  expect(deadLinks(ROOT)).toEqual([]);
  expect(pages.slice(1).filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

it.each([
  ["docs/scripts.md", CALLS],
  ["docs/adapters.md", [...CALLS, ...FEATURES]],
  ["docs/library.md", Object.keys(library)],
])("%s covers all that it is about", (page, names) => {
  expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(read(page)))).toEqual([]);
});

it("the guide to adapters gives each field of each call", () => {
  const rows = read("docs/adapters.md").split("## Calls")[1].split("\n| ");
  const missing = CALLS.flatMap((call) => {
    const fields = rows
      .map((row) => row.split(" | "))
      .find(([calls]) => calls.includes(`\`${call}\``) && calls.startsWith("`"))[1];
    // `child` is the script's name for the new process, and means nothing to a kernel.
    const names = Object.keys(VOCABULARY[call].parameters).filter((name) => name !== "child");
    return names.filter((name) => !fields.includes(`\`${name}\``)).map((name) => `${call} ${name}`);
  });
  expect(missing).toEqual([]);
});
