// The package as a user gets it, and the guides' own commands.
import { readFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { idsOf, ROOT, workspace } from "../support/command.js";
import { hostFindings } from "../support/host.js";
import { deadLinks } from "../support/pages.js";
import { KERNEL } from "../support/targets.js";

const { devDependencies } = JSON.parse(readFileSync(`${ROOT}/package.json`, "utf8"));
const project = workspace();
const page = (name) => readFileSync(`${ROOT}/docs/${name}`, "utf8");
const TSC = "npx tsc --noEmit --strict --module nodenext --target es2023 --skipLibCheck --types node";

async function install(place, ...packages) {
  place.write("package.json", '{ "type": "module", "private": true }');
  await place.sh(`npm install --prefer-offline --no-audit --no-fund ${packages.join(" ")}`);
}

async function expectToCheckKernel({ attempt }) {
  const { stdout } = await attempt("npx --no jobcheck check --seed 1 --runs 16 --format json");
  expect(idsOf(JSON.parse(stdout).findings)).toEqual(await hostFindings());
}

/** Saves each block that names a file, and runs each `sh` block. Gives what they printed. */
async function follow(name) {
  let output = "";
  for (const [, language, file, text] of page(name).matchAll(/^```(\w+)(?: file=(\S+))?\n([\s\S]*?)^```/gm)) {
    if (file) project.write(file, text);
    else if (language === "sh") output += await project.sh(`set -e\n${text}`, { env: { KERNEL, NO_COLOR: "1" } });
  }
  return output;
}

beforeAll(async () => {
  const archive = (await project.sh(`npm pack --silent ${ROOT}`)).trim();
  await install(
    project,
    `./${archive}`,
    ...["vitest", "typescript", "@types/node"].map((name) => `${name}@${devDependencies[name]}`),
  );
});

it("installed from an archive, the command checks this kernel", () => expectToCheckKernel(project));

it("every link in the installed manual leads somewhere", () => {
  expect(deadLinks(project.path("node_modules/jobcheck"))).toEqual([]);
});

const other = workspace();
it("installed from a git URL, it does too", async () => {
  // What is tested is the working tree, committed or not.
  await other.sh(
    `mkdir source && git -C ${ROOT} ls-files -co --exclude-standard | tar -C ${ROOT} --ignore-failed-read -cT - | tar -xC source`,
  );
  await other.sh(
    "cd source && git init -q && git add . && git -c user.name=test -c user.email=test@localhost commit -qm test",
  );
  await install(other, `git+file://${other.path("source")}`);
  await expectToCheckKernel(other);
});

it("the guide to adapters works", async () => {
  expect(await follow("adapters.md")).toMatch(/setsid.eperm-pgid-in-use: [\s\S]*Target: +small[\s\S]*Nothing found/);
});

it("the small kernel is well typed, and passes the vitest suite and the documented property", async () => {
  const [, property] = /```ts file=kernel-property.test.ts\n([\s\S]*?)```/.exec(page("library.md"));
  const lines = [
    'import { describeJobControl } from "jobcheck/vitest";',
    'import small from "./small-kernel.js";',
    property.replace("= memoryAdapter()", "= small"),
    'describeJobControl("small", small, { seed: 1, runs: 50 });',
  ];
  expect(lines[2]).not.toBe(property);
  project.write("small.test.ts", lines.join("\n"));
  await project.sh(`${TSC} small.test.ts`);
  expect(await project.sh("npx vitest run small", { env: { NO_COLOR: "1" } })).toMatch(/Tests +\d{2,} passed/);
});

it("the worked questions get the answers that their page shows", async () => {
  const output = await follow("research.md");
  const shown = [...page("research.md").matchAll(/^```text\n([\s\S]*?)^```/gm)].map(([, text]) => text);
  expect(shown).toHaveLength(5);
  for (const text of shown) expect(output).toContain(text);
});

it("the library and its types work in a user's vitest project", async () => {
  expect(await follow("library.md")).toMatch(/Tests +\d{3} passed \| \d+ skipped/);
  await project.sh(`${TSC} kernel.test.ts`);
  project.write("wrong.ts", 'import { check } from "jobcheck";\ncheck({ system: "x", capabilities: ["frok"] });');
  expect((await project.attempt("npx tsc --noEmit --strict --module nodenext wrong.ts")).stdout).toContain("frok");
});

it("the vitest suite fails on a faulty kernel, with the script", async () => {
  project.write(
    "toy.test.mjs",
    'import { describeJobControl } from "jobcheck/vitest";\nimport toy from "./toy.mjs";\ndescribeJobControl("toy", toy, { seed: 1, runs: 50 });',
  );
  const { status, stderr } = await project.attempt("npx vitest run toy", { env: { NO_COLOR: "1" } });
  expect(status).toBe(1);
  expect(stderr).toMatch(/FAIL .* clauses > setsid.eperm-pgid-in-use[\s\S]*p1: setsid -> p1/);
});

it("the vitest suite fails for a cause that no script shows, such as a probe's", async () => {
  const suite = `import { localKernel } from "jobcheck";
    import { describeJobControl } from "jobcheck/vitest";
    const connect = async () => {
      const target = await localKernel().connect();
      return Object.assign(target, { info: { ...target.info, faults: { select: "wrong" } } });
    };
    describeJobControl("probed", { connect }, { seed: 1, runs: 2, length: 4, scenarios: false });`;
  project.write("probed.test.mjs", suite);
  const { status, stderr } = await project.attempt("npx vitest run probed", { env: { NO_COLOR: "1" } });
  expect([status, stderr]).toEqual([1, expect.stringMatching(/FAIL .* clauses > probe.holds/)]);
});

it("the guide to QEMU works, live and offline", async () => {
  expect((await follow("qemu.md")).match(/Target: +Linux 6[\s\S]*?Nothing found\./g)).toHaveLength(2);
});

it("the guide to CI works, with GNU parallel", async () => {
  expect(await follow("ci.md")).toMatch(/guard ran [\d,]{5} scripts[\s\S]*Nothing new, \d+ known/);
  expect(project.read("junit.xml")).toContain('failures="0"');
});

it("the guide to profiles works", async () => {
  expect(await follow("profiles.md")).toContain("Profile: my-kernel");
});
