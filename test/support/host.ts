import { localKernel, replay } from "../../cli/library.js";
import { script } from "./command.js";

const ORPHANING = script("p0: fork p1; p1: setpgid 0 0; p1: fork p2; p0: kill p2 STOP; p1: exit");
const ORPHANING_BY_PARENT = script("p0: fork p1; p1: setpgid 0 0; p0: kill p1 STOP; p0: exit");

/**
 * The findings that this machine's kernel is expected to have. Some patched kernels do not signal a stopped group that
 * is orphaned when its parent exits (docs/targets.md). That is excused where this kernel shows it, and nothing else is.
 */
export async function hostFindings() {
  const { findings } = await replay(localKernel(), `== a\n${ORPHANING}== b\n${ORPHANING_BY_PARENT}`, {
    profile: "linux",
  });
  return findings.length > 0 ? ["exit.orphan-hup-cont/no-SIGHUP"] : [];
}
