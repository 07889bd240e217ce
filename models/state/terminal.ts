import { NOBODY } from "../../spec/ids.js";
import { INITIAL_ROWS } from "../../spec/vocabulary.js";

/** A window size that a last close may have changed to anything. */
export const ANY_ROWS = 0;

export const EXTENT = { wider: 1, xpixel: 2, ypixel: 4 } as const;

/** Every field of a terminal, as a script starts with it. Its type, its copy and its key follow from this. */
export const FREE_TERMINAL = {
  session: NOBODY as number,
  /** The foreground id. It can outlast its group. */
  foreground: NOBODY as number,
  /** A group has that id again, but is not the foreground group. */
  disowned: false,
  /**
   * How its session holds the slave open, apart from any descriptor: `held` until a member closes the last one, and
   * `pinned` until its leader ends. A `loose` hold has been let go, and a `dropped` one given up with TIOCNOTTY.
   */
  hold: "none" as "none" | "held" | "pinned" | "loose" | "dropped",
  hungUp: false,
  /** vhangup has hung it up, and its slave has not been opened since. */
  isShut: false,
  /** TIOCEXCL has been asked for; and a last close has put an end to that. */
  exclusive: false,
  exclusiveHasLapsed: false,
  tostop: false,
  isig: true,
  icanon: true,
  noflsh: false,
  keys: "usual" as "usual" | "off" | "swapped" | "doubled",
  rows: INITIAL_ROWS as number,
  /** The other fields of the window size that are not as they were at first, as bits of EXTENT. */
  extent: 0,
  /** There is surely output that its master has yet to read. */
  hasOutput: false,
  /** There may be more, such as an echo. */
  mayHaveOutput: false,
  /** Typed lines that have not been read. In non-canonical mode one read takes all input, so it counts as one line. */
  lines: 0,
  /** There may be characters that no newline has followed, such as the mark that an agent types behind a key. */
  mayHavePartialLine: false,
  /** A change of mode may have left more to read than `lines`. */
  mayHaveInput: false,
  /** A character that was written to the master may come in at any time, until a key has been typed behind it. */
  isInputUnderWay: false,
  /**
   * Its past, which keys leave out: one bit for each name whose group it has had in the foreground, and whether its
   * slave has had a last close.
   */
  pastForegrounds: 0,
  wasClosed: false,
};

export type Terminal = Readonly<typeof FREE_TERMINAL>;

const { tostop, isig, noflsh, keys } = FREE_TERMINAL;
export const FIRST_MODES = { tostop, isig, noflsh, keys } as const;
