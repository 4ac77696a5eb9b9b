const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/;
/** A word such as "effaced" is no id, so one needs a digit. */
const HASH = /\b(?=[a-f]*\d)[0-9a-f]{7,}\b/;
const VARIABLE = new RegExp(`${UUID.source}|${HASH.source}|\\d+(?:\\.\\d+)?`, 'g');

/** A text without its numbers and ids. Every word stays, in whichever script. */
export const shapeOf = (text: string) => text.replace(VARIABLE, '0').replace(/ +/g, ' ');

export const variablesIn = (text: string) => text.match(VARIABLE) ?? [];

/** The places of each key in a list. */
export function placesBy<T>(
  items: readonly T[],
  keyOf: (item: T) => string,
): Map<string, number[]> {
  const places = new Map<string, number[]>();
  for (const [at, item] of items.entries()) {
    const key = keyOf(item);
    const known = places.get(key);
    if (known) known.push(at);
    else places.set(key, [at]);
  }
  return places;
}
