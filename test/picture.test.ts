import { expect, it } from "vitest";
import { picture } from "../cli/formats/html/picture.js";
import { typicalOutcomes } from "../models/machine/step.js";
import { linux } from "../spec/profiles/linux.js";
import { parseScripts } from "../spec/script/parse.js";
import { scriptOf } from "../spec/trace.js";
import { script } from "./support/command.js";

function drawn(text) {
  const { steps } = scriptOf(parseScripts(script(text))[0]);
  return picture(typicalOutcomes(steps, { profile: linux, privileged: true }).at(-1).world, {}).text;
}

/** What the box of each process says. */
const boxes = (text) =>
  Object.fromEntries(
    [...drawn(text).matchAll(/<b>(p\d+)<\/b>(.*?)<\/div>/g)].map(([, name, notes]) => [
      name,
      notes.split(/<.*?>/).filter(Boolean),
    ]),
  );

it("shows the call that a process sleeps in, or is stopped in, until it returns", () => {
  const asleep = "p0: fork p1; p1: read tty0 blocking";
  expect(boxes(`${asleep}; p0: wait p1 untraced blocking`)).toEqual({
    p0: ["asleep in wait p1 untraced"],
    p1: ["child of p0", "asleep in read tty0"],
  });
  expect(drawn(asleep)).toContain('class="process blocked"');
  expect(boxes(`${asleep}; p0: kill p1 STOP`).p1).toEqual(["child of p0", "stopped in read tty0"]);
  expect(boxes(`${asleep}; p0: type master0 line`).p1).toEqual(["child of p0"]);
});

it("shows a user, a second thread and a subreaper, of which a child and a zombie keep only the user", () => {
  const all = "p0: fork p1; p1: subreaper; p1: pthread_create; p1: setuid u2";
  expect(boxes(`${all}; p1: fork p2`)).toEqual({
    p0: [],
    p1: ["user u2", "second thread", "subreaper", "child of p0"],
    p2: ["user u2", "child of p1"],
  });
  expect(boxes(`${all}; p1: exit`).p1).toEqual(["user u2", "child of p0", "zombie"]);
});

it("shows the modes of a terminal that are not as at first", () => {
  expect(drawn("p0: tiocsctty tty0; p0: tcsetattr tty0 noflsh; p0: tcsetattr tty0 keys-swapped")).toContain(
    "tty0 · foreground p0 · NOFLSH · keys swapped",
  );
});
