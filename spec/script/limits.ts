export const FORMAT_VERSION = 1;
export const MAX_LINE_LENGTH = 4096;
export const MAX_STEPS = 10_000;
