import { expect, it } from "vitest";
import { LastWords } from "../adapters/agent/last-words.js";

const heard = (...lines) => {
  const words = new LastWords();
  for (const line of lines) words.add(line);
  return words;
};
const BACKTRACE = Array.from({ length: 20 }, (_, frame) => `#${frame} at somewhere`);

it("the line of a panic outlasts its backtrace, and the trap that led to it", () => {
  const words = heard("Fatal trap 12: page fault while in kernel mode", "panic: page fault", ...BACKTRACE);
  expect(words.excerpt([], 2)).toEqual(["panic: page fault", ...BACKTRACE.slice(-2)]);
});

it("it is given once, and not at all if the target went on", () => {
  const words = heard("panic: oh", "rebooting");
  expect(words.excerpt([])).toEqual(["panic: oh", "rebooting"]);
  words.survived();
  expect(words.excerpt([], 1)).toEqual(["rebooting"]);
});
