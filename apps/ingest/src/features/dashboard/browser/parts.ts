import { html, svg, type Child } from './dom.ts';

export type Tone = 'bad' | 'warn' | 'good' | 'info' | 'plain';

export function badge(label: string, tone: Tone): HTMLElement {
  return html('span', { class: `badge ${tone}` }, label);
}

export function brand(): HTMLElement {
  const icon = html('img', { src: 'dashboard/icon.svg', alt: '', width: 28, height: 28 });
  return html('h1', { class: 'brand' }, icon, 'claude-turbo');
}

export function section(id: string, title: string, ...content: Child[]): HTMLElement {
  const heading = html('h2', { id: `${id}-title` }, title);
  const attributes = { id, 'aria-labelledby': heading.id, 'data-key': id, tabindex: -1 };
  return html('section', attributes, heading, ...content);
}

export function note(...content: Child[]): HTMLElement {
  return html('p', { class: 'note' }, ...content);
}

export function warning(tone: Tone, headline: string, advice: string): HTMLElement {
  return html('p', { class: `warning ${tone}` }, html('strong', {}, headline), ` ${advice}`);
}

/** A bar as long as a share of its box. It only repeats a number that stands beside it. */
export function bar(share: number): SVGElement {
  const shape = { class: share < 0 ? 'loss' : 'gain', height: '100%', rx: 2 };
  const filled = svg('rect', { ...shape, width: `${100 * Math.abs(share)}%` });
  return svg('svg', { class: 'bar', 'aria-hidden': 'true' }, filled);
}

export function field(label: string, control: HTMLElement): HTMLElement {
  return html('label', { class: 'field' }, html('span', {}, label), control);
}

export function figures(className: string, entries: [string, string, string?][]): HTMLElement {
  const items = entries.map(([name, value, detail]) =>
    html(
      'div',
      {},
      html('dt', {}, name),
      html('dd', {}, value, detail && html('small', {}, detail)),
    ),
  );
  return html('dl', { class: className }, ...items);
}

/** The first cell of each row is its heading. */
export function table(label: string, columns: string[], rows: Child[][]): HTMLElement {
  const head = html('tr', {}, ...columns.map((name) => html('th', { scope: 'col' }, name)));
  const body = rows.map(([first, ...rest]) =>
    html(
      'tr',
      {},
      html('th', { scope: 'row' }, first),
      ...rest.map((cell) => html('td', {}, cell)),
    ),
  );
  return html(
    'table',
    { 'aria-label': label },
    html('thead', {}, head),
    html('tbody', {}, ...body),
  );
}
