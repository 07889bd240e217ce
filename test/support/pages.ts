import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

export const pagesIn = (root) => [
  "README.md",
  ...readdirSync(join(root, "docs")).flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : [])),
];

const LINK = /\[[^\]]*\]\((?!https?:)([^()#]+)[)#]/g;

export const deadLinks = (root) =>
  pagesIn(root)
    .flatMap((page) =>
      [...readFileSync(join(root, page), "utf8").matchAll(LINK)].map(([, link]) => join(dirname(page), link)),
    )
    .filter((link) => !existsSync(join(root, link)));
