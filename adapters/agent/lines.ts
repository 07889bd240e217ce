import { stripVTControlCharacters } from "node:util";
import { NoVerdict } from "../../spec/errors.js";
import { checksum, DAMAGED, type Payload } from "./protocol.js";

const MARKER = "jc< ";
const MOST_READINGS = 512;
/** A line of the agent's can be wrapped into no more rows than this. */
const MOST_ROWS = 60;
/** Characters. All that an agent can say of 16 processes is less. */
const LONGEST_LINE = 16_384;

/** A console also pads with zero bytes, and shifts between character sets. */
const undecorated = (row: string): string => stripVTControlCharacters(row).replace(/[^\P{Cc}\t]/gu, "");

function verified(text: string): string | undefined {
  const star = text.indexOf(" *");
  const payload = text.slice(0, star);
  return star >= 0 && Number(`0x${text.slice(star + 2, star + 10)}`) === checksum(payload) ? payload : undefined;
}

const tidied = (text: string): string => text.replace(/\s+/g, " ").toLowerCase();

/** Puts together what an agent said from the rows of a console, which may have wrapped it or broken into it. */
export class Lines {
  /** The ways to read what has come of a line so far. The checksum says which is right. */
  private readings: string[] = [];
  /** The agent ended the last row with a backslash, and goes on after another marker. */
  private isContinued = false;
  /** How much stood before the marker, as a log's timestamp does before each row. */
  private margin = 0;
  private rows = 0;

  get isInLine(): boolean {
    return this.readings.length > 0;
  }

  push(row: string): readonly Payload[] {
    const at = row.lastIndexOf(MARKER);
    const whole = at >= 0 && !this.isInLine ? verified(row.slice(at + MARKER.length)) : undefined;
    if (whole !== undefined) return [whole];

    const plain = undecorated(row);
    const marker = [...plain.matchAll(/jc<\s/gi)].at(-1)?.index;
    if (marker === undefined) return this.isInLine && !this.isContinued ? this.unwrap(plain) : [];
    const rest = plain.slice(marker + MARKER.length);
    // The checksum does not mind the case of letters, and a console that changes it changes the marker's too.
    const body = plain.startsWith("jc<", marker) ? rest : rest.toLowerCase();
    const isNew = !this.isContinued || verified(tidied(body)) !== undefined;
    const lost: Payload[] = isNew && this.isInLine ? [DAMAGED] : [];
    [this.margin, this.rows] = [marker, 0];
    return [...lost, ...this.consider(isNew ? [body] : this.readings.map((start) => start + body))];
  }

  /** At the end of the text, or of a wait for more. */
  flush(): readonly Payload[] {
    const lost: Payload[] = this.isInLine ? [DAMAGED] : [];
    [this.readings, this.isContinued] = [[], false];
    return lost;
  }

  private unwrap(row: string): readonly Payload[] {
    if (++this.rows > MOST_ROWS) return this.flush();
    const rests = [...new Set([row.slice(this.margin), row])];
    // A space at the end of a row is often dropped.
    const joined = ["", " "].flatMap((gap) =>
      this.readings.flatMap((start) => rests.map((rest) => start + gap + rest)),
    );
    return this.consider(joined.slice(0, MOST_READINGS));
  }

  private consider(readings: readonly string[]): readonly Payload[] {
    if ((readings[0] as string).length > LONGEST_LINE) {
      this.flush();
      throw new NoVerdict(`a line of the agent's is longer than the limit of ${LONGEST_LINE} characters`);
    }
    for (const reading of readings) {
      const payload = verified(reading) ?? verified(tidied(reading));
      if (payload === undefined) continue;
      this.flush();
      return [payload];
    }
    this.isContinued = /\\\s*$/.test(readings[0] as string);
    this.readings = readings.map((reading) => reading.replace(/\\\s*$/, ""));
    return !this.isContinued && / \*[0-9a-f]{8}/i.test(readings[0] as string) ? this.flush() : [];
  }
}

/** Whether a row is one that only an agent would have written. */
export const isFromAgent = (row: string): boolean => /(^|[^#\w])jc<\s/i.test(undecorated(row).replace(/^\s*#.*/, ""));
