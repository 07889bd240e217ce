import { dirname, relative, resolve } from "node:path";
import { defineConfig } from "vitest/config";

const root = import.meta.dirname;
const BUILT = /^(spec|models|properties|adapters|cli|test\/faults|test\/bench)\//;

/** Tests name the source, and get what was built from it: that is what users run, and Node loads it at full speed. */
const built = {
  name: "built",
  enforce: "pre" as const,
  resolveId(id: string, importer?: string): string | undefined {
    const path = importer && id.startsWith(".") ? relative(root, resolve(dirname(importer), id)) : "";
    return BUILT.test(path) ? resolve(root, "dist", path) : undefined;
  },
};

const project = (name: string, include: string, seconds: number) => ({
  plugins: [built],
  test: {
    name,
    include: [include],
    testTimeout: 1000 * seconds,
    hookTimeout: 1000 * seconds,
    // As the command has it (cli/tuning.ts).
    execArgv: ["--max-inlined-bytecode-size-cumulative=100"],
    server: { deps: { external: [/\/dist\//] } },
  },
});

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [project("unit", "test/*.test.ts", 90), project("targets", "test/{targets,slow}/*.test.ts", 480)],
  },
});
