/** Each ends in a process whose access to the terminal is in question. */
const SITUATIONS = {
  "after-hang-up": "p0: close master0\np0:",
  "in-the-background": "p0: tiocsctty tty0\np0: fork p1\np1: setpgid 0 0\np1:",
  "with-the-signals-blocked": "p0: tiocsctty tty0\np0: fork p1\np1: setpgid 0 0\np1: block TTIN TTOU\np1:",
  orphaned: "p0: tiocsctty tty0\np0: fork p1\np1: setpgid 0 0\np0: tcsetpgrp tty0 p1\np0:",
};

const ACCESSES = [
  ..."read write tcgetattr tcsetattr tcdrain tcflow tcflush tcsendbreak".split(" ").map((call) => `${call} tty0`),
  ..."tcgetpgrp tcgetsid tiocgsid tiocsctty tiocnotty".split(" ").map((call) => `${call} tty0`),
  ..."p0 unused -1".split(" ").map((id) => `tcsetpgrp tty0 ${id}`),
  "tcsetwinsize tty0 25",
  "tcsetattr master0",
  "read tty0 empty",
];

/** Here no access is held back, so one script has them all: what goes before, the descriptor, and who calls. */
const IN_A_ROW = {
  "of-no-session": ["", "tty1", "p0"],
  "of-a-closed-descriptor": ["", "badfd", "p0"],
  "of-a-closed-descriptor-with-a-terminal": ["p0: tiocsctty tty0\n", "badfd", "p0"],
  "of-a-non-terminal": ["", "nontty", "p0"],
  "through-the-master": ["p0: tiocsctty tty0\n", "master0", "p0"],
  "through-the-master-of-a-closed-slave": ["p0: close tty0\n", "master0", "p0"],
  "by-a-foreground-member": ["p0: tiocsctty tty0\np0: tcsetattr tty0 tostop\np0: fork p1\n", "tty0", "p1"],
  "with-no-foreground-group": [
    "p0: tiocsctty tty0\np0: fork p1\np0: setpgid p1 p1\np0: tcsetpgrp tty0 p1\np1: setpgid p1 p0\n",
    "tty0",
    "p0",
  ],
} as const;

const ON_A_SLAVE_ALONE = /^tc(drain|flow|flush|sendbreak)/;

function inARow(fd: string, actor: string): string[] {
  const calls = ACCESSES.filter((call) => call.includes("tty0") && !(fd === "master0" && ON_A_SLAVE_ALONE.test(call)));
  // Acquiring comes last, since it changes what the others are about.
  const inOrder = calls.toSorted((a, b) => +a.startsWith("tiocsctty") - +b.startsWith("tiocsctty"));
  return inOrder.map((call) => `${actor}: ${call.replace("tty0", fd)}\n`);
}

/** Every access in every one of those situations, as `.jc` text. Most are on their own, so that none hides another. */
export const accessTable = (): string =>
  [
    ...Object.entries(SITUATIONS).flatMap(([name, steps]) =>
      ACCESSES.map((call) => `== ${call.replaceAll(" ", "-")}-${name}\n${steps} ${call}\n`),
    ),
    // With nothing to read, EAGAIN may stand in for the EIO of access control.
    ...Object.entries({
      ...SITUATIONS,
      "with-no-foreground-group": `${IN_A_ROW["with-no-foreground-group"][0]}p0:`,
    }).map(([name, steps]) => `== read-a-line-${name}\np0: type master0 line\n${steps} read tty0\n`),
    ...Object.entries(IN_A_ROW).map(
      ([name, [steps, fd, actor]]) => `== every-access-${name}\n${steps}${inARow(fd, actor).join("")}`,
    ),
  ].join("");
