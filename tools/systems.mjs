// The page of how real systems differ, from the logs in test/fixtures/recorded/.
import { fileURLToPath } from "node:url";
import { LogReader } from "../dist/adapters/agent/log.js";
import { readLines } from "../dist/cli/files/text.js";
import { compareRecorded } from "../dist/properties/compare/recorded.js";
import { supportedTrace } from "../dist/properties/generate/support.js";
import { access } from "../dist/spec/clauses/access.js";
import { general } from "../dist/spec/clauses/general.js";
import { ids } from "../dist/spec/clauses/ids.js";
import { CLAUSES } from "../dist/spec/clauses/index.js";
import { processes } from "../dist/spec/clauses/processes.js";
import { signals } from "../dist/spec/clauses/signals.js";
import { terminals } from "../dist/spec/clauses/terminals.js";

import { profileNamed } from "../dist/spec/profiles/index.js";
import { printStep } from "../dist/spec/script/print.js";
import { code, table } from "./markdown.mjs";

/** @typedef {import("../dist/properties/compare/recorded.js").Comparison} Comparison */

async function recorded(/** @type {string} */ name) {
  const file = fileURLToPath(new URL(`../test/fixtures/recorded/${name}/scenarios.log.gz`, import.meta.url));
  const system = { profile: profileNamed(name), traces: [], info: undefined };
  const reader = new LogReader(file, {
    traced(trace, info) {
      system.traces.push(supportedTrace(trace, new Set(info.capabilities), system.profile));
      system.info = info;
    },
    lacks(note) {
      throw new Error(note);
    },
  });
  let line = 0;
  for await (const rows of readLines(file)) for (const row of rows) reader.push(row, ++line);
  reader.finish();
  return system;
}

const systems = await Promise.all(["linux", "freebsd", "openbsd", "netbsd"].map(recorded));
const comparisons = compareRecorded(systems);

const TOPICS = {
  "Process groups and sessions": ids,
  "The controlling terminal": terminals,
  "Reads, writes and changes from the background": access,
  "Creating, ending and waiting": processes,
  Signals: signals,
  "Other rules": general,
};

/** @type {(answer?: Comparison["answers"][number]) => string} */
function cell(answer) {
  if (!answer) return "–";
  const text = code([answer.result, ...answer.seen], "<br>");
  return answer.breaks ? `**✗** ${text}` : text;
}

/** @type {(comparison: Comparison) => string[]} */
const row = ({ clauses, steps, answers }) => [
  clauses.map((id) => `${CLAUSES[id].rule} ${code([id])}`).join("<br>"),
  code(steps.map(printStep), "<br>"),
  ...systems.map(({ profile }) => cell(answers.find(({ system }) => system === profile.name))),
];

/** @type {(name: string) => number} */
const rulesBrokenBy = (name) =>
  new Set(comparisons.flatMap(({ answers }) => answers.find(({ system }) => system === name)?.breaks ?? [])).size;

export const systemsPage = [
  "# How real systems differ",
  "<!-- Generated from test/fixtures/recorded/ by `npm run docs`. -->",
  "The same scripts were run on four kernels. These tables show each rule of job control on which they differ or break POSIX.1-2017, with the shortest recorded script that shows it. Every answer is from a log, and none from the reference model.",
  table(
    ["System", "Release", "Run as", "Scenarios run", "Rules broken below"],
    systems.map(({ info, profile, traces }) => [
      `[${info.system}](dialects.md#${profile.name})`,
      info.release,
      info.privileged ? "root" : "an ordinary user",
      `${traces.length}`,
      `${rulesBrokenBy(profile.name)}`,
    ]),
  ),
  "## Reading the tables",
  [
    "- A [script](scripts.md) starts with one process, `p0`, which leads a session with no controlling terminal and catches the job-control signals. It holds two pseudo-terminals, each with a slave (`tty0`, `tty1`) and a master (`master0`, `master1`). `spawn` is posix_spawn, and `unused` is an id that nothing has.",
    "- A cell has the result of the script's last step, and then the state in which the systems differ. `p1 ctty=none` says that `p1` has no controlling terminal, and `p1 caught=HUP` that its handler ran. `other` is an id of no process in the script.",
    "- **✗** marks an answer that POSIX does not allow. A row without one is a difference that POSIX leaves open, or one in a call outside POSIX. [Clauses](clauses.md) has each rule's source.",
    "- – marks a system that lacks the call, or was already in another state before the last step.",
    "- Each script is the start of a named scenario, less the earlier steps that only asked a question or were refused. It was run once on each system. `jobcheck ask FILE` [answers for a script of your own](questions.md#what-may-this-script-do), and for systems that have not been run.",
    "- A scenario is left out unless all four logs have it. [Targets](targets.md) says how the systems were built, and what was found in gVisor and others.",
  ].join("\n"),
  ...Object.entries(TOPICS).flatMap(([title, clauses]) => {
    const rows = Object.keys(clauses).flatMap((id) => comparisons.filter((each) => each.clauses[0] === id).map(row));
    return rows.length > 0
      ? [`## ${title}`, table(["Rule", "Script", ...systems.map(({ info }) => info.system)], rows)]
      : [];
  }),
];
