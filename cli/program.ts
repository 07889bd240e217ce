import { Command, Option } from "commander";
import { NoVerdict, unknown } from "../spec/errors.js";
import { release } from "../spec/release.js";
import { MAX_STEPS } from "../spec/script/limits.js";
import { assertApart, emit, type Named } from "./files/output.js";
import { FORMATS } from "./formats/options.js";
import {
  callList,
  commaList,
  formatOption,
  integer,
  profileOption,
  seconds,
  seedOption,
  shard,
  stepTimeoutOption,
  terminalOption,
  withBaselineOptions,
  withBounds,
  withFindings,
  withOutput,
  withSaving,
  withTargetOptions,
} from "./options.js";

const BY_TARGET = "the system's own on Linux and the BSDs, else posix";
const PLAIN_FORMATS = ["text", "json"];

const EXIT_STATUS = `
Exit status: 0 nothing found; 1 findings, a counterexample or a difference; 2 no verdict.
With no command, jobcheck checks this machine's kernel.`;

const generating = (command: Command, runs: string): Command =>
  command
    .addOption(seedOption())
    .option("--runs <n>", `how many sequences to generate (default: ${runs})`, integer(0))
    .option("--length <n>", "the most steps in a generated sequence (default: 80)", integer(1, MAX_STEPS))
    .option("--no-scenarios", "leave out the named scenarios");

function assertFilesApart(command: Command): void {
  const { output, saveProfile, trace, baseline, updateBaseline, profile, adapter, format, report } = command.opts();
  const [files = []] = command.processedArgs as [(string | string[])?];
  // A report may be joined into itself, and a profile may be learned on top of itself.
  const isJoining = command.name() === "merge" && format === "json";
  const inputs = [isJoining || command.name() === "clauses" ? [] : command.name() === "explain" ? report : files]
    .flat()
    .map((file): Named => ["an input", file]);
  const ofBaseline: Named = ["--baseline", baseline];
  const read: Named[] = [
    ...inputs,
    ["--adapter", adapter?.replace(/^model:/, "")],
    ...[profile].flat().map((file): Named => ["--profile", file]),
  ];
  assertApart(
    [
      ["--output", output],
      ["--trace", trace],
    ],
    [...read, ofBaseline, ["--save-profile", saveProfile]],
  );
  assertApart([["--save-profile", saveProfile]], [ofBaseline, ["--adapter", adapter]]);
  if (updateBaseline) assertApart([ofBaseline], read);
}

/** Each command's code is loaded only when it is run, and gives the exit status. */
export async function run(args: readonly string[]): Promise<number> {
  const program = new Command("jobcheck")
    .description("Checks sessions, process groups and controlling terminals against a model of POSIX.")
    .version(release())
    .exitOverride()
    .configureOutput({ writeOut: (text) => emit(text) })
    .addHelpText("after", EXIT_STATUS);
  let status = 0;
  const act = (command: Command, load: () => Promise<(...given: never[]) => number | Promise<number>>): void => {
    withOutput(command).action(async (...given) => {
      assertFilesApart(command);
      status = await (await load())(...(given as never[]));
    });
  };
  const define = (usage: string, description: string): Command => program.command(usage).description(description);

  const check = generating(
    define("check", "generate sequences, run them and judge them"),
    "ten seconds' worth, at least 100",
  )
    .addOption(profileOption(BY_TARGET))
    .option("--time <seconds>", "end the whole run within this time", seconds)
    .option("--jobs <n>", "targets to run at once (default: up to 4; 1 with --exec or a module)", integer(1, 256))
    .option("--shard <i/n>", "run one part of a campaign; see merge", shard)
    .option("--save-profile <file>", "write what was learned of the target as a profile")
    .option("--can <list>", "keep to these calls and features, with commas between")
    .option("--races", "also generate races: two branches that two processes take at once")
    .option("--only <id>", "with a baseline: run only what it has for this entry")
    .option("--against <command>", "in a hunt beside a baseline: a failure is known if this other build does the same")
    .option("--exhaustive", "run every transition of the bounded model, and nothing else");
  withBaselineOptions(withTargetOptions(withBounds(check))).addOption(formatOption(FORMATS));
  act(withFindings(check), async () => (await import("./commands/check.js")).check);

  const replay = withTargetOptions(define("replay <file...>", "run scripts on the target and judge them"))
    .addOption(profileOption(`the file's own, else ${BY_TARGET}`))
    .option("--baseline <file>", "let pass what its deviations allow")
    .option("--trace <file>", "also write all that was seen to this file")
    .addOption(formatOption(FORMATS));
  act(withFindings(withSaving(replay)), async () => (await import("./commands/replay.js")).replay);

  const judge = withBaselineOptions(define("judge <file...>", "judge recorded traces or an agent's log"))
    .addOption(profileOption(`the file's own, else ${BY_TARGET}`))
    .addOption(formatOption(FORMATS));
  act(withFindings(judge), async () => (await import("./commands/judge.js")).judge);

  const explain = define("explain <cause>", "all that a report has on one cause, by its number or a finding's id");
  explain.option("--report <file>", "a JSON report; check and judge save their last one here", ".jobcheck/report.json");
  act(explain, async () => (await import("./commands/explain.js")).explain);

  const agent = define("agent", "the C program that makes the calls on a target");
  const source = agent.command("source").description("print it as one C file");
  act(source, async () => (await import("./commands/agent.js")).source);
  const build = agent.command("build").description("build it with CC, CFLAGS and LDFLAGS, as ./jobcheck-agent");
  act(build.option("--static", "link it statically"), async () => (await import("./commands/agent.js")).build);

  const pack = generating(
    define("pack [file...]", "write scripts for an agent to run with no host"),
    "200; 0 with files",
  );
  pack.addOption(stepTimeoutOption());
  pack.option("--baseline <file>", "pack its guard, and nothing else");
  pack.option("--update-baseline", "pack the scripts for a new recording, to judge with the same flags");
  pack.option("--rest-of <pack>", "pack what is left of this pack after a hang or a panic");
  pack.option("--from <n>", "the script at which the rest begins, as judge gives it", integer(0));
  pack.option(
    "--leave-out <list>",
    "leave out the scripts that make these calls or have these names, with commas between",
  );
  pack.option("--without <probes>", "leave out these start-up probes, with commas between, and what they would prove");
  pack.option("--can <list>", "keep to these calls and features, such as what follows can= in the agent's greeting");
  act(
    pack.addOption(terminalOption()).addOption(profileOption("posix")),
    async () => (await import("./commands/pack.js")).pack,
  );

  const exporting = define(
    "export <file> [id]",
    "turn a finding, from its script, a baseline, a JSON report or a probe's id, into a C test",
  );
  exporting.addOption(profileOption("the one that it was found under"));
  act(exporting, async () => (await import("./commands/export.js")).exportTest);

  const merge = define("merge <report...>", "join the JSON reports of shards; in HTML, set targets side by side");
  act(withFindings(merge.addOption(formatOption(FORMATS))), async () => (await import("./commands/merge.js")).merge);

  const ask = withTargetOptions(define("ask <file...>", "say what a script may do under each profile"))
    .addOption(new Option("--local", "also run it on this machine's kernel").conflicts(["exec", "adapter"]))
    .option("--profile <names|file>", "only these, with commas between; may be repeated (default: all)", commaList)
    .addOption(formatOption(PLAIN_FORMATS));
  act(ask, async () => (await import("./commands/ask.js")).ask);

  const explore = withBounds(define("explore", "check the invariants in every reachable state of the model"))
    .addOption(profileOption("posix"))
    .option("--races", "a script may also end in a race of two calls")
    .option("--time <seconds>", "give up after this long", seconds, 120)
    .addOption(formatOption(PLAIN_FORMATS));
  act(explore, async () => (await import("./commands/explore.js")).explore);

  const diff = define("diff <a> <b>", "search for the ways in which two profiles differ, and sum them up")
    .option("--call <names>", "show those in these calls, with commas between", callList)
    .option("--clause <prefixes>", "show those under the clauses whose ids start so", commaList)
    .option("--all", "show every one");
  act(diff.addOption(formatOption(PLAIN_FORMATS)), async () => (await import("./commands/diff.js")).diff);

  const identify = withTargetOptions(define("identify", "find the profiles nearest to the target, and its choices"))
    .option("--profile <file>", "a profile of your own to consider too")
    .addOption(formatOption(PLAIN_FORMATS));
  act(identify, async () => (await import("./commands/identify.js")).identify);

  const clauses = define("clauses [prefix]", "list the rules, or those whose id starts so");
  act(clauses.addOption(formatOption(PLAIN_FORMATS)), async () => (await import("./commands/clauses.js")).clauses);

  const [first = "--", second = first] = args;
  const names = [...program.commands.map((command) => command.name()), "help"];
  const named = first === "help" ? second : first;
  if (!named.startsWith("-") && !names.includes(named)) throw new NoVerdict(unknown("command", named, names));
  const isBare = first.startsWith("-") && !["-h", "--help", "-V", "--version"].includes(first);
  await program.parseAsync(isBare ? ["check", ...args] : args, { from: "user" });
  return status;
}
