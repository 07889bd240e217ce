export const FORMAT_VERSION = 1;
/** A baseline is scripts of version 1, and then a recording. */
export const BASELINE_VERSION = 2;
export const MAX_LINE_LENGTH = 4096;
export const MAX_STEPS = 10_000;
