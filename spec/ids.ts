/**
 * Scripts name processes; the model gives each name a fixed pid (p0 is 100, p1 is 101, …), so that its rules can speak
 * of `pid === 0` and `pgid < 0` as the manual pages do.
 */
export const MAX_PROCESSES = 16;
export const P0 = 100;
/** A valid id that no process or group has. */
export const UNUSED = 999;
/** An id above 1, seen on a target, that belongs to no process of the script. */
export const OTHER = 998;

const NAMES: readonly string[] = Array.from({ length: MAX_PROCESSES }, (_, index) => `p${index}`);

export const isProcessId = (id: number): boolean => id >= P0 && id < P0 + MAX_PROCESSES;

export function idName(id: number): string {
  if (isProcessId(id)) return NAMES[id - P0] as string;
  if (id === UNUSED) return "unused";
  if (id === OTHER) return "other";
  return id < -1 ? `-${idName(-id)}` : String(id);
}

const IDS = new Map<string, number>(
  [0, 1, -1, OTHER, ...[UNUSED, ...NAMES.map((_, index) => P0 + index)].flatMap((id) => [id, -id])].map((id) => [
    idName(id),
    id,
  ]),
);

export const idOf = (name: string): number | undefined => IDS.get(name);

/** The parent of p0 and of orphans, and "no session" or "no group" for a terminal. */
export const NOBODY = 0;
