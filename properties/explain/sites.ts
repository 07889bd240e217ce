import type { Occasion } from "../../models/deviations/occasion.js";
import type { Site } from "../../spec/deviations/deviation.js";

/** Each call does these for itself, so that a fault in one call says nothing of another. */
const TESTS_OF_ACCESS = ["access.only-own-ctty", "fg.background-definition", "write.blocked-or-ignored"];

/** The site with its family, where it has one. */
export const siteAt = (site: Site, { family }: Occasion): Site =>
  site.kind === "check" || (site.kind === "test" && TESTS_OF_ACCESS.includes(site.name))
    ? { kind: site.kind, name: site.name, family }
    : site;
