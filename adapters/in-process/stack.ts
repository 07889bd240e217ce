import { printable } from "../../spec/errors.js";

const MOST_FRAMES = 10;
/** From the first of these on, a stack is jobcheck's and not the adapter's. */
const OF_DRIVER = /^at (Run\.(play|dispose|drive)|loadAdapter|async loadAdapter)\b/;

/** The adapter's own frames of what it threw. */
export function framesOf(error: unknown): string[] {
  const frames = String((error as Error | undefined)?.stack ?? "")
    .split("\n")
    .flatMap((line) => (/^\s+at /.test(line) ? printable(line.trim()) : []));
  const end = frames.findIndex((frame) => OF_DRIVER.test(frame));
  return frames
    .slice(0, end < 0 ? undefined : end)
    .filter((frame) => !/[ (]node:|[\\/]node_modules[\\/]jiti[\\/]/.test(frame))
    .slice(0, MOST_FRAMES);
}

export const withFrames = (message: string, error: unknown): string =>
  [message, ...framesOf(error).map((frame) => `    ${frame}`)].join("\n");
