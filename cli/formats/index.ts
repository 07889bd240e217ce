import { match } from "ts-pattern";
import type { Report } from "../../properties/verdict/report.js";
import type { FormatName, FormatOptions } from "./options.js";
import { textReport } from "./text.js";

export const formatReport = async (report: Report, format: FormatName, options: FormatOptions = {}): Promise<string> =>
  match(format)
    .with("text", async () => textReport(report, options))
    .with("json", async () => (await import("../files/json.js")).printJson(report))
    .with("junit", async () => (await import("./junit.js")).junitReport(report, options))
    .with("tap", async () => (await import("./tap.js")).tapReport(report, options))
    .with("html", async () => (await import("./html/page.js")).htmlReport([{ report }]))
    .exhaustive();
