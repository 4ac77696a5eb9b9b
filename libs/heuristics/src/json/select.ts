import { levelNamed } from '../logs/level.ts';
import { oddRows } from '../logs/odd-rows.ts';
import { isTrouble } from '../logs/trouble.ts';
import type { JsonSpan } from './scan.ts';

const FIRST_ITEMS = 3;
const LAST_ITEMS = 2;
/** A string of this many words was written to be read, like a review comment. */
const PROSE_WORDS = 25;
const ERROR_KEY = /^(?:err|errors?|exception|failures?|failed)(?:_?(?:message|code|count))?$/i;
const SUCCESS_KEY = /^(?:ok|success|passed|healthy|ready|valid)$/i;
const STATUS_KEY = /^(?:http_?)?(?:status|code|status_?code)$/i;
const EXIT_KEY = /^(?:exit|return)_?code$/i;
const LEVEL_KEY = /^(?:log[._]?)?(?:level|lvl|severity)(?:_?name|_?text)?$/i;
const EMPTY = /^(?:null|false|0|"")$/;

/** For each item of an array, whether it stays: the first and last, the odd and the failed. */
export function selectItems(text: string, items: readonly JsonSpan[]): boolean[] {
  const described = items.map((item) => describe(text, item));
  const odd = oddRows(described.map(({ fields }) => fields));
  return described.map(
    ({ mustStay }, at) =>
      mustStay || odd.has(at) || at < FIRST_ITEMS || at >= items.length - LAST_ITEMS,
  );
}

function describe(text: string, item: JsonSpan) {
  const fields = new Map<string, string>();
  let mustStay = false;

  function visit(span: JsonSpan, path: string): void {
    const { kind, key = '', children } = span;
    if (kind === 'scalar') {
      const value = text.slice(span.start, span.end);
      fields.set(path, value);
      mustStay ||= isFailure(key, value) || value.split(' ', PROSE_WORDS).length === PROSE_WORDS;
      return;
    }
    mustStay ||= children.length > 0 && ERROR_KEY.test(key);
    // Paths are clipped so that a huge key is not copied for each value under it.
    for (const [at, child] of children.entries()) {
      visit(child, `${path}.${child.key ?? at}`.slice(-100));
    }
  }

  visit(item, '');
  const keys = item.children.flatMap(({ key }) => key ?? []).sort();
  fields.set('shape', [item.kind, ...keys].join());
  return { fields, mustStay };
}

function isFailure(key: string, value: string): boolean {
  if (ERROR_KEY.test(key) || EXIT_KEY.test(key)) return !EMPTY.test(value);
  if (LEVEL_KEY.test(key)) return levelNamed(value.replaceAll('"', '')) !== 'routine';
  if (SUCCESS_KEY.test(key)) return value === 'false';
  return (STATUS_KEY.test(key) && /^"?[45]\d\d"?$/.test(value)) || isTrouble(value);
}
