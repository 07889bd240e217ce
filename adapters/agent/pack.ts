import type { Script } from "../../spec/vocabulary.js";
import { CONSOLE_WIDTH, frame, scriptLines, startLine } from "./protocol.js";

export const PACK_VERSION = 1;

/** The agent takes nothing but ASCII, and its checksum starts at " *". */
const asWords = (text: string): string => text.replace(/[^!-)+-~]+/g, "_").slice(0, 200);

/** What a host would send, with `echo` lines that tell a reader of the log what to expect (docs/protocol.md). */
export const packOf = (scripts: readonly Script[], stepTimeout: number, without: readonly string[] = []): string =>
  [
    startLine({ limitMs: stepTimeout * 1000, width: CONSOLE_WIDTH, without }),
    frame(`echo pack ${PACK_VERSION} ${scripts.length}`),
    ...scripts.flatMap((script, tag) => [
      script.name ? frame(`echo name ${tag} ${asWords(script.name)}`) : "",
      script.distrust?.length ? frame(`echo distrust ${tag} ${script.distrust.join(" ")}`) : "",
      ...scriptLines(script, tag, stepTimeout * 1000),
    ]),
    frame("quit"),
  ].join("");
