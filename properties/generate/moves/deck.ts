import type { Capability } from "../../../spec/capabilities.js";
import { MAX_PROCESSES } from "../../../spec/ids.js";
import { CALLS, type CallName } from "../../../spec/vocabulary.js";
import { SINGLE_CALLS } from "../calls.js";
import type { Dice } from "../dice.js";
import type { Capabilities } from "../support.js";
import { misuse, nameThread } from "./arguments.js";
import { cutLink, endForeground, endJob, endLeader, endSession, orphan, reap } from "./endings.js";
import { adopt, cloneChild, countUsage, hearOfChild, inspectChild, passOnChildFlags } from "./family.js";
import { abandonGroup, changeGroup, gatecrash, startJob, startSession } from "./jobs.js";
import type { Move } from "./move.js";
import { changeMode, typeRaw } from "./raw.js";
import { openOneWay, readOutput, resize, shutAndReuse, typeUnderMode } from "./settings.js";
import { inherit, raiseBlocked, restoreDefaults, signalStopped, stop } from "./signals.js";
import { askMaster, disturb, restartSleeper, sleepInPoll, sleepInRead, sleepInWait } from "./sleepers.js";
import { closeEverywhere, handOver, hangUpAndGoOn, intrude, own, pry, readAround, toggleMode } from "./terminals.js";
import { accessFromThread, endThread, signalSharer, signalThreads, stopStalled } from "./threads.js";
import { shutOut, signalAcrossUsers, stealAsUser } from "./users.js";
import { signalLender, startByVfork } from "./vfork.js";

type Weighted = readonly (readonly [Move, number])[];

const CALL_WEIGHTS: Partial<Record<CallName, number>> = {
  fork: 4,
  setpgid: 10,
  setsid: 4,
  tcsetpgrp: 6,
  wait: 6,
  kill: 6,
  signal: 3,
  block: 2,
  unblock: 3,
  open: 4,
  tiocsctty: 3,
  type: 4,
  tcgetpgrp: 3,
  tcgetsid: 3,
  getsid: 3,
  getpgid: 3,
  getpgrp: 2,
  read: 2,
  write: 2,
  tcsetattr: 2,
  exit: 2,
  waitid: 3,
  getrusage: 0,
  reran: 0,
  // These change much, and for good, so they come only in scripts that are about them.
  setuid: 0,
  pthread_create: 0,
  stall: 0,
  vfork: 0,
  subreaper: 0,
  vhangup: 0,
  tiocexcl: 0,
};

/** What a shell and its jobs do all day. */
const JOB_MOVES: Weighted = [
  [startJob, 5],
  [handOver, 4],
  [intrude, 8],
  [stop, 4],
  [signalStopped, 7],
  [orphan, 3],
  [endLeader, 4],
  [endJob, 4],
];

const single =
  (call: CallName): Move =>
  (scene) => [SINGLE_CALLS[call](scene)];

const ALL_MOVES: Weighted = [
  ...CALLS.map((call): [Move, number] => [single(call), CALL_WEIGHTS[call] ?? 1]),
  ...JOB_MOVES,
  [cutLink, 5],
  [startSession, 3],
  [changeGroup, 6],
  [abandonGroup, 5],
  [gatecrash, 3],
  [closeEverywhere, 2],
  [pry, 3],
  [toggleMode, 3],
  [readAround, 2],
  [inherit, 1],
  [endForeground, 2],
  [endSession, 4],
  [hangUpAndGoOn, 3],
  [reap, 2],
];

/** Moves that only some targets can make, and what they take. A script draws on few capabilities at once. */
const FURTHER_MOVES: readonly (readonly [Capability, Weighted])[] = [
  [
    "blocking",
    [
      [sleepInWait, 4],
      [sleepInRead, 4],
      [disturb, 6],
    ],
  ],
  [
    "setuid",
    [
      [single("setuid"), 3],
      [signalAcrossUsers, 8],
      [stealAsUser, 2],
    ],
  ],
  [
    "pthread_create",
    [
      [single("pthread_create"), 4],
      [signalThreads, 7],
      [endThread, 2],
    ],
  ],
  ["subreaper", [[adopt, 8]]],
  ["sigtimedwait", [[hearOfChild, 8]]],
  [
    "terminal-modes",
    [
      [typeUnderMode, 6],
      [resize, 4],
    ],
  ],
  ["vhangup", [[single("vhangup"), 2]]],
  ["unread-output", [[readOutput, 3]]],
  ["access-modes", [[openOneWay, 4]]],
  ["invalid-arguments", [[misuse, 2]]],
  ["waitid-options", [[inspectChild, 3]]],
  ["nocldwait", [[passOnChildFlags, 3]]],
  ["thread-signals", [[raiseBlocked, 3]]],
  ["thread-ids", [[nameThread, 1]]],
  ["tiocexcl", [[shutOut, 1]]],
  ["getrusage", [[countUsage, 2]]],
  [
    "stall",
    [
      [single("stall"), 2],
      [stopStalled, 3],
    ],
  ],
  ["thread-access", [[accessFromThread, 3]]],
  ["exit-signals", [[cloneChild, 3]]],
  ["clear-handlers", [[cloneChild, 1]]],
  ["closing-vhangup", [[shutAndReuse, 1]]],
  [
    "raw-mode",
    [
      [typeRaw, 5],
      [changeMode, 3],
    ],
  ],
  [
    "poll",
    [
      [sleepInPoll, 4],
      [disturb, 5],
      [askMaster, 2],
    ],
  ],
  [
    "select",
    [
      [sleepInPoll, 2],
      [disturb, 2],
    ],
  ],
  ["any-restart", [[restartSleeper, 4]]],
  [
    "vfork",
    [
      [startByVfork, 4],
      [signalLender, 3],
    ],
  ],
  ["shared-signals", [[signalSharer, 3]]],
];

/** The share of scripts, in percent, that draw on a capability's moves. */
const SHARES: Partial<Record<Capability, number>> = {
  blocking: 35,
  stall: 8,
  "shared-signals": 8,
  "exit-signals": 8,
  "clear-handlers": 8,
  "closing-vhangup": 8,
};

/** The manner of one script. */
export interface Style {
  readonly opening: readonly Move[];
  /** The moves to draw from in each equal part of the script. */
  readonly decks: readonly (readonly Move[])[];
  /** The chance, in percent, that a move is made several times over. */
  readonly repetition: number;
  /** The most processes that exist at once. Each slows a real system's read-back, and most faults need few. */
  readonly processes: number;
  /** The share of the allowed length that it takes. */
  readonly length: number;
}

type Spread = readonly [number, ...number[]];

function deckOf(moves: Weighted, dice: Dice, spread: Spread): Move[] {
  const deck: Move[] = [];
  for (const [move, weight] of moves) {
    for (let copies = weight * dice.of(spread); copies > 0; copies--) deck.push(move);
  }
  return deck;
}

/** A login, several jobs, work on them, and then an end to whatever holds them together. */
function shellSession(dice: Dice, further: Weighted): Style {
  const work = [startJob, ...deckOf(JOB_MOVES, dice, [0, 1, 1, 2, 3]), ...deckOf(further, dice, [1])];
  return {
    opening: [...(dice.chance(50) ? [restoreDefaults] : []), own, startJob],
    decks: [work, work, [...work, ...Array(work.length >> 1).fill(cutLink)]],
    repetition: dice.of([50, 75, 95]),
    processes: MAX_PROCESSES,
    length: 0.6,
  };
}

/** It favours some moves and does without others, since rare orders need the common ones out of the way. */
function freeForAll(dice: Dice, further: Weighted): Style {
  const spread = dice.of<Spread>([[1], [0, 1, 1, 3], [0, 0, 1, 4], [0, 0, 0, 1, 6]]);
  return {
    opening: dice.chance(10) ? [restoreDefaults] : [],
    decks: [
      [
        ...Array(12).fill(own),
        ...Array(3).fill(startJob),
        ...deckOf(ALL_MOVES, dice, spread),
        ...deckOf(further, dice, [2, 3]),
      ],
    ],
    repetition: dice.of([0, 0, 0, 15]),
    processes: dice.of([2, 3, 3, 3, 4, 4, 5, MAX_PROCESSES]),
    length: 0.97,
  };
}

export function styleFor(dice: Dice, can: Capabilities): Style {
  const further = FURTHER_MOVES.flatMap(([capability, moves]) =>
    can.has(capability) && dice.chance(SHARES[capability] ?? 18) ? moves : [],
  );
  return dice.chance(25) ? shellSession(dice, further) : freeForAll(dice, further);
}
