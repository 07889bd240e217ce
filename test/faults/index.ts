import { access } from "./access.js";
import { unheeded } from "./arguments.js";
import { controlling } from "./controlling.js";
import { corners } from "./corners.js";
import { creation } from "./creation.js";
import { deep } from "./deep.js";
import { exit } from "./exit.js";
import type { Fault } from "./fault.js";
import { foreground } from "./foreground.js";
import { general } from "./general.js";
import { ids } from "./ids.js";
import { modes } from "./modes.js";
import { prompt } from "./prompt.js";
import { reaping } from "./reaping.js";
import { signals } from "./signals.js";
import { sleeping } from "./sleeping.js";
import { threads } from "./threads.js";
import { users } from "./users.js";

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
  ...sleeping,
  ...reaping,
  ...users,
  ...threads,
  ...modes,
  ...prompt,
  ...unheeded,
  ...deep,
  ...corners,
];
