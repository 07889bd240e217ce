/** @type {(words: readonly string[], separator?: string) => string} */
export const code = (words, separator = ", ") => words.map((word) => `\`${word}\``).join(separator);

/** @type {(heads: string[], rows: string[][]) => string} */
export const table = (heads, rows) =>
  [heads, heads.map(() => "---"), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`)
    .join("\n");
