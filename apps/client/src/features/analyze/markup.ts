/** HTML that is safe to put in a page. Only `html` makes it. */
export interface Markup {
  readonly source: string;
}

type Value = string | number | false | Markup | readonly Value[];

function sourceOf(value: Value): string {
  if (value === false) return '';
  if (typeof value === 'object')
    return 'source' in value ? value.source : value.map(sourceOf).join('');
  return String(value).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Escapes every value that is not markup already. */
export function html(pieces: TemplateStringsArray, ...values: Value[]): Markup {
  return { source: String.raw({ raw: pieces }, ...values.map(sourceOf)) };
}
