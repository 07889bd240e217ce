import { expect, it } from "vitest";
import { script, workspace } from "../support/command.js";

const here = workspace();

it("a stop that does not hold is one cause", async () => {
  const stops = [
    "kill p1 STOP",
    "signal TSTP default; p0: fork p2; p2: setpgid 0 0; p0: kill p2 TSTP",
    "kill p1 STOP; p0: kill p1 INT",
  ];
  const file = here.write("stops.jc", stops.map((text) => script(`==; p0: fork p1; p0: ${text}`)).join(""));
  const { causes } = await here.report("replay", file, "--exec", `proot ${await here.agent("agent")}`);
  expect(causes).toMatchObject([{ title: expect.stringMatching(/stop/) }]);
});
