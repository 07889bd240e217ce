/*
 * What goes through all fields of a record, compiled from one example of it. In Node 20 a spread or a loop over names
 * is several times slower, and gives each copy a shape of its own, which slows all code that reads it.
 */
type Field<T> = keyof T & string;

const fieldsOf = <T extends object>(example: T, apart: readonly Field<T>[]): Field<T>[] =>
  (Object.keys(example) as Field<T>[]).filter((field) => !apart.includes(field));

const compiled = <F>(expression: string): F => new Function("a", "b", `return ${expression};`) as F;

export const copier = <T extends object>(example: T): ((record: Readonly<T>) => T) =>
  compiled(`{ ${fieldsOf(example, []).map((field) => `${field}: a.${field}`)} }`);

export function comparer<T extends object>(example: T, apart: readonly Field<T>[]): (a: T, b: T) => boolean {
  const tests = fieldsOf(example, apart).map((field) => `a.${field} === b.${field}`);
  return compiled(tests.join(" && "));
}

const CHARACTER_BITS = 16;

/** Gives a string that tells records apart by their fields. A number has to fit in a character. */
export function keyer<T extends object>(example: T, apart: readonly Field<T>[]): (record: T) => string {
  const fields = fieldsOf(example, apart);
  const [numbers, flags] = ["number", "boolean"].map((type) =>
    fields.filter((field) => typeof example[field] === type),
  ) as [Field<T>[], Field<T>[]];
  const characters = numbers.map((field) => `a.${field}`);
  for (let at = 0; at < flags.length; at += CHARACTER_BITS)
    characters.push(
      flags
        .slice(at, at + CHARACTER_BITS)
        .map((field, bit) => `a.${field} << ${bit}`)
        .join(" | "),
    );
  // Most words are as they were at first, and then take no room.
  const words = fields
    .filter((field) => !numbers.includes(field) && !flags.includes(field))
    .map((field) => ` + (a.${field} === ${JSON.stringify(example[field])} ? "" : "(${field} " + a.${field} + ")")`);
  return compiled(`String.fromCharCode(${characters})${words.join("")}`);
}
