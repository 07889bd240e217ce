export const FORMATS = ["text", "json", "junit", "tap", "html"] as const;
export type FormatName = (typeof FORMATS)[number];

export interface FormatOptions {
  /** By id, the command that replays each finding that was saved. */
  readonly replays?: ReadonlyMap<string, string>;
  readonly allFindings?: boolean;
  readonly caveats?: boolean;
  /** The command that gives the rest of one cause, where the report was saved. */
  readonly explain?: string;
}
