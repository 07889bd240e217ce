export const FORMATS = ["text", "json", "junit", "tap", "html"] as const;
export type FormatName = (typeof FORMATS)[number];
