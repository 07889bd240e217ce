import { match } from "ts-pattern";
import type { Finding } from "../../properties/report/finding.js";
import type { Report } from "../../properties/report/report.js";
import type { FormatName } from "./names.js";
import { textReport } from "./text.js";

/** The command that replays each finding, where it was saved. */
export type Replays = ReadonlyMap<Finding, string>;

export const formatReport = async (report: Report, format: FormatName, replays: Replays = new Map()): Promise<string> =>
  match(format)
    .with("text", async () => textReport(report, replays))
    .with("json", async () => (await import("../files/json.js")).printJson(report))
    .with("junit", async () => (await import("./junit.js")).junitReport(report, replays))
    .with("tap", async () => (await import("./tap.js")).tapReport(report, replays))
    .with("html", async () => (await import("./html/page.js")).htmlReport([{ report }]))
    .exhaustive();
