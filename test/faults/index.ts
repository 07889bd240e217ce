import { access } from "./access.js";
import { controlling } from "./controlling.js";
import { creation } from "./creation.js";
import { deep } from "./deep.js";
import { exit } from "./exit.js";
import type { Fault } from "./fault.js";
import { foreground } from "./foreground.js";
import { general } from "./general.js";
import { ids } from "./ids.js";
import { signals } from "./signals.js";

export type { Fault, Variation } from "./fault.js";
export { VARIATIONS } from "./variations.js";

export const FAULTS: readonly Fault[] = [
  ...general,
  ...creation,
  ...exit,
  ...ids,
  ...controlling,
  ...foreground,
  ...access,
  ...signals,
  ...deep,
];
