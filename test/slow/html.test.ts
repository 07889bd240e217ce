import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { fixture, workspace } from "../support/command.js";
import { hostileReport } from "../support/hostile.js";

const here = workspace();
let browser = null;

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: "/usr/bin/chromium", args: ["--disable-gpu", "--disable-quic"] });
});
afterAll(() => browser?.close());

async function opened(name, ...reports) {
  await here.jobcheck("merge", ...reports, "--format", "html", "-o", name);
  const page = await (await browser.newContext({ offline: true })).newPage();
  const events = [];
  page.on("request", (request) => events.push(request.url())).on("pageerror", (error) => events.push(error.message));
  await page.goto(`file://${here.path(name)}`);
  expect(events).toEqual([`file://${here.path(name)}`]);
  return page;
}

it("sets targets side by side, and steps through a finding", async () => {
  await here.jobcheck(
    "check",
    "--adapter",
    "memory",
    "--seed",
    "1",
    "--runs",
    "0",
    "--format",
    "json",
    "-o",
    "memory.json",
  );
  const page = await opened("two.html", fixture("v1/report.json"), "memory.json");
  const row = page.locator("tr", { hasText: "fg.one-per-session" });
  expect(await row.locator("td:not(.rule)").allTextContents()).toEqual(["✗ failed", "✓ passed"]);
  const before = await page.locator("tr:visible").count();
  await page.check("#all");
  expect(await page.locator("tr:visible").count()).toBeGreaterThan(before + 150);

  const finding = page.locator(await row.locator("a").getAttribute("href"));
  const frame = finding.locator(".frame:visible");
  expect(await frame.innerText()).toMatch(/session p1[\s\S]*Allowed[\s\S]*Observed/i);
  await finding.getByText("Back").click();
  expect(await frame.innerText()).not.toMatch(/session p1|Observed/i);
  await finding.getByRole("button", { name: "start" }).click();
  expect(await frame.innerText()).not.toContain("p1");
});

it("opens on the causes of one target, and on the matrix of several", async () => {
  const firstOn = async (page) => (await page.locator("h2").first().innerText()).split(" ").slice(0, 2).join(" ");
  const one = await opened("one.html", fixture("v1/report.json"));
  expect([await firstOn(one), (await one.locator("ol a").first().boundingBox()).y < 300]).toEqual(["To mend", true]);
  expect(await firstOn(await opened("both.html", fixture("v1/report.json"), "memory.json"))).toBe("Clauses");
});

it("shows a target's text as text", async () => {
  const page = await opened("hostile.html", here.write("hostile.json", hostileReport()));
  expect(await page.locator("body").innerText()).toContain('<script>document.title="pwned"</script>');
  expect([await page.locator("script").count(), await page.locator("img").count()]).toEqual([1, 0]);
});
