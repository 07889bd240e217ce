import { idOf } from "../../spec/ids.js";
import { hasReturned, isErrno, type Result } from "../../spec/trace.js";
import { findGroup, type World } from "./world.js";

/** Where the model allows too many results to list, it gives one of these. */
export const ANY_ERROR = "any error";
export const NO_GROUP = "an id above 1 that is no group's";
export const ANYTHING = "anything";
/** Only a deviation can keep a step from ending. */
export const HANG = "hang";

/** Whether a result that was seen is one that the model allows. */
export function fits(world: World, allowed: Result, seen: Result): boolean {
  if (allowed === seen) return true;
  switch (allowed) {
    case ANY_ERROR:
      return isErrno(seen);
    case ANYTHING:
      return hasReturned(seen);
    case NO_GROUP: {
      const id = idOf(seen) ?? 0;
      return id > 1 && !findGroup(world, id);
    }
    default:
      // A trace may leave out the status that wait reported.
      return allowed.startsWith(`${seen} `);
  }
}

const EXAMPLES: Readonly<Record<Result, Result>> = { [ANY_ERROR]: "EINVAL", [ANYTHING]: "ok", [NO_GROUP]: "other" };

/** A definite result that fits. */
export const exampleOf = (allowed: Result): Result => EXAMPLES[allowed] ?? allowed;
