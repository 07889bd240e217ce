import { localKernel, replay } from "../../cli/library/index.js";
import { script } from "./command.js";

const ORPHANING = script("p0: fork p1; p1: setpgid 0 0; p1: fork p2; p0: kill p1 STOP; p0: exit");

/**
 * The ids that this machine's kernel is expected to give. One known kernel spares the running members of a newly
 * orphaned group their SIGHUP (docs/targets.md). That is excused where this kernel shows it, and nothing else is.
 */
export async function hostFindings() {
  const { findings } = await replay(localKernel(), ORPHANING, { profile: "linux" });
  return findings.some(({ observed }) => observed === "p2 caught=CONT") ? ["exit.orphan-hup-cont/no-SIGHUP"] : [];
}
