import { it } from "vitest";
import { workspace } from "../support/command.js";
import { expectExportsToTell, inGvisor } from "./support.js";

const here = workspace();
it("x", async () => {
  await here.sh("cp /tmp/w/g1.json r.json");
  await expectExportsToTell(here, "r.json", { run: inGvisor });
});
