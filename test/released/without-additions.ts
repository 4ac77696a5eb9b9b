/** The lists that have an entry for every rule of the catalogue, used or not. */
const LISTS_OF_RULES = ['rules', 'heuristics'];

const isObject = (value) => typeof value === 'object' && value !== null;

/** An answer without the keys and the rules that have been added since `released` was recorded. */
export function withoutAdditions(answer, released, key = '') {
  if (!isObject(answer) || !isObject(released)) return answer;
  if (Array.isArray(answer) !== Array.isArray(released)) return answer;
  if (!Array.isArray(answer)) {
    return Object.fromEntries(
      Object.entries(answer)
        .filter(([name]) => name in released)
        .map(([name, value]) => [name, withoutAdditions(value, released[name], name)]),
    );
  }
  const isNewRule = (item) =>
    LISTS_OF_RULES.includes(key) && !released.some(({ id }) => id === item.id);
  return answer
    .filter((item) => !isNewRule(item))
    .map((item, at) => withoutAdditions(item, released[at]));
}
