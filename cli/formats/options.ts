export const FORMATS = ["text", "json", "junit", "tap", "html"] as const;
export type FormatName = (typeof FORMATS)[number];

export interface FormatOptions {
  /** By id, the command that replays each finding that was saved. */
  readonly replays?: ReadonlyMap<string, string>;
  readonly allFindings?: boolean;
}
