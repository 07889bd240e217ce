import { cpSync, readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { objectionTo } from "../tools/host.mjs";
import { ROOT, workspace } from "./support/command.js";

const { engines } = JSON.parse(readFileSync(`${ROOT}/package.json`, "utf8"));
const clone = workspace();

it("the build takes the versions of Node that its tools run on, and no others", () => {
  const versions = [
    "18.20.4",
    "20.5.0",
    "20.18.3",
    "20.19.0",
    "21.7.3",
    "22.11.0",
    "22.12.0",
    "23.1.0",
    "24.0.0",
    "26.1.0",
  ];
  const taken = versions.filter((each) => !objectionTo({ platform: "linux", version: `v${each}` }, engines.node));
  expect(taken).toEqual(["20.19.0", "22.12.0", "24.0.0", "26.1.0"]);
});

it.each([
  ["version", "v20.5.0", /needs Node \^20\.19.*this is v20\.5\.0/],
  ["platform", "win32", /Linux, macOS, FreeBSD.*Use WSL/],
  ["platform", "openbsd", /This is openbsd.*--exec/],
])("where the %s is %s, it says why not, exits with 2 and installs nothing", async (field, value, message) => {
  for (const name of ["tools", "package.json"]) cpSync(`${ROOT}/${name}`, clone.path(name), { recursive: true });
  clone.write("host.cjs", `Object.defineProperty(process, "${field}", { value: "${value}" });`);
  const { status, stderr } = await clone.attempt(`'${process.execPath}' --require ./host.cjs tools/build.mjs`);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(readdirSync(clone.path(".")).sort()).toEqual(["host.cjs", "package.json", "tools"]);
});
