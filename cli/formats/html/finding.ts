import type { Outcome } from "../../../models/machine/step.js";
import type { World } from "../../../models/state/world.js";
import { judge } from "../../../properties/judge/judge.js";
import { retell } from "../../../properties/judge/story.js";
import { findingsOf, remarksOnCause, severityWords } from "../../../properties/report/describe.js";
import type { Cause } from "../../../properties/verdict/cause.js";
import type { Finding } from "../../../properties/verdict/finding.js";
import type { Report } from "../../../properties/verdict/report.js";
import { NoVerdict } from "../../../spec/errors.js";
import type { Profile } from "../../../spec/profile.js";
import { parseScripts, type Scenario } from "../../../spec/script/parse.js";
import { printStep, printValue } from "../../../spec/script/print.js";
import { scriptOf } from "../../../spec/trace.js";
import { type Markup, markup } from "../markup.js";
import { picture } from "./picture.js";

function readable(script: string): Scenario | undefined {
  try {
    return parseScripts(script)[0];
  } catch (error) {
    if (error instanceof NoVerdict) return undefined;
    throw error;
  }
}

/** One line and one picture for the start and for each step. The last picture is of what should have been: for a race, in the order that is written. */
function player(trace: Scenario, { observed, allowed, race }: Finding, profile: Profile): Markup {
  const { steps } = scriptOf(trace);
  const { worlds, outcomes } = retell(trace, profile);
  const { mismatch, world = (outcomes[0] as Outcome).world } = judge(trace, profile).failures.at(-1) ?? {};
  const wrong = mismatch && {
    subject: mismatch.subject,
    text: `${mismatch.field}=${printValue(mismatch.field, mismatch.seen)}`,
  };
  const lines = steps.map((step, index) => {
    const result = trace.steps[index] ? trace.steps[index].result : trace.interruption?.kind;
    return `${printStep(step)}${result ? ` -> ${result}` : ""}`;
  });
  const verdict = markup`<dl class="verdict"><dt>Allowed</dt>${(race?.orders ?? [allowed.join(" or ")]).map((text) => markup`<dd class="allowed">${text}</dd>`)}<dt>Observed</dt><dd class="observed">${observed}</dd></dl>`;
  const frames = [...worlds, world].map((each: World, index) => {
    const isLast = index === steps.length;
    const marks = { actor: steps[index - 1]?.actor, wrong: isLast ? wrong : undefined };
    return markup`<div class="frame"${!isLast && markup` hidden`}>${picture(each, marks)}${isLast && verdict}</div>`;
  });
  return markup`<div class="player"><div><ol start="0">${["start", ...lines].map(
    (line, index) =>
      markup`<li><button data-frame="${index}" aria-current="${String(index === steps.length)}">${line}</button></li>`,
  )}</ol><button data-move="-1">◀ Back</button> <button data-move="1">Next ▶</button></div><div>${frames}</div></div>`;
}

function symptom(finding: Finding): Markup {
  return markup`<details><summary><code>${finding.id}</code> ${finding.summary}</summary><pre>${finding.script}</pre></details>`;
}

export function causeSection(cause: Cause, report: Report, anchor: string, profile: Profile): Markup {
  const findings = findingsOf(cause, report);
  const trace = readable(cause.script);
  const number = report.causes.indexOf(cause) + 1;
  return markup`<section class="finding" id="${anchor}"><h3>${number > 0 ? `✗ ${number}. ` : "Known: "}${cause.title} <small>${severityWords(cause.severity, report.profile)}</small></h3>
<p>${remarksOnCause(cause, report).join(" ")}</p>
${trace && player(trace, findings[0] as Finding, profile)}
${findings.map(symptom)}</section>
`;
}
