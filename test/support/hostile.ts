import { readFileSync } from "node:fs";
import { fixture } from "./command.js";

export const HOSTILE = `*/ pwned ]]></failure><script>document.title="pwned"</script><img src=x>\x1b[2J\x9b'$(echo x)\nBail out!\nok 999 ??/`;

/** A report in which all that a target could have said is hostile. */
export function hostileReport() {
  const report = JSON.parse(readFileSync(fixture("v1/report.json"), "utf8"));
  return JSON.stringify({
    ...report,
    target: { system: HOSTILE, release: HOSTILE },
    findings: report.findings.map((finding) => ({ ...finding, summary: HOSTILE, observed: HOSTILE })),
    notes: [HOSTILE],
    incomplete: { [HOSTILE]: 1 },
  });
}
