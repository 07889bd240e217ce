// Node 20 takes a millisecond to load each module, which would be half of a short run. So the command is a few files.
import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { build } from "rolldown";

const FOLDER = "dist/cli";
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

/** Each module finds its scenarios, C files and pages from where it would be by itself. */
const ownPlace = {
  name: "own-place",
  /** @type {(code: string, file: string) => string} */
  transform: (code, file) =>
    code.replaceAll("import.meta.url", `new URL(${JSON.stringify(`./${relative(FOLDER, file)}`)}, import.meta.url)`),
};

await build({
  input: { main: `${FOLDER}/main.js` },
  platform: "node",
  external: Object.keys(dependencies),
  plugins: [ownPlace],
  output: { dir: FOLDER, chunkFileNames: "main-[name].js" },
});
