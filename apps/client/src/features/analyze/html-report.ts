import type { Analysis } from './analysis.ts';
import { dollars, percent } from '../../platform/terminal/formats.ts';
import { STYLE } from './html-style.ts';
import { html, type Markup } from './markup.ts';
import type { Part } from './recorded-bill.ts';
import * as content from './report-content.ts';

const BREAKDOWN_ROWS = 8;

type Segment = [kind: 'cost' | 'replayed' | 'modelled', dollars: number];

/** One page that needs no script, no font and no other file. */
export function htmlReport(analysis: Analysis): string {
  const title = analysis.requests === 0 ? content.NO_REQUESTS : content.headline(analysis);
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; style-src 'unsafe-inline'"
        />
        <title>claude-turbo analyze</title>
        ${STYLE}
      </head>
      <body>
        <p class="quiet">claude-turbo analyze</p>
        <h1>${title}</h1>
        ${content.hasDollars(analysis) && [profiles(analysis), changes(analysis), spending(analysis)]}
        ${table(`Rules of ${analysis.profile}`, content.ruleRows(analysis.rules))}
        ${table('Models with no price', content.unpricedRows(analysis), content.UNPRICED_NOTE)}
        ${table('Left out', content.skippedRows(analysis))}
        <footer>${content.hasDollars(analysis) && content.notes(analysis).map(note)}</footer>
      </body>
    </html>`;
  return `${page.source}\n`;
}

const note = (text: string) => html`<p class="quiet">${text}</p>`;

/** A long path then wraps between its folders. */
const breakable = (name: string) => name.split(/(?<=[/\\])/).map((part) => html`${part}<wbr />`);

const label = (name: string, figure: string) =>
  html`<div class="label"><span>${breakable(name)}</span><span>${figure}</span></div>`;

/** Every bar is drawn against the whole bill. Its figures stand beside it as text. */
function bar(name: string, segments: Segment[], bill: number): Markup {
  const sum = segments.reduce((soFar, [, amount]) => soFar + amount, 0);
  let left = Math.max(0, sum);
  let start = 0;
  const shapes = segments.map(([kind, amount]) => {
    // A part that lost money is not drawn, and shortens the others.
    const drawn = Math.min(left, Math.max(0, amount));
    const [x, width] = [start, drawn].map((part) => ((100 * part) / bill).toFixed(2));
    left -= drawn;
    start += drawn;
    return html`<rect class="${kind}" x="${x ?? 0}%" width="${width ?? 0}%" height="100%" />`;
  });
  const figure = `${dollars(sum)} · ${percent(sum / bill, 1)}`;
  return html`${label(name, figure)}<svg class="bar" aria-hidden="true">${shapes}</svg>`;
}

function profiles(analysis: Analysis): Markup {
  const key = ([kind, amount]: Segment) =>
    html`<svg width="10" height="10" aria-hidden="true">
        <circle class="${kind}" cx="5" cy="5" r="5" />
      </svg>
      ${dollars(amount)} ${kind} `;
  const bars = content.activeProfiles(analysis).map((profile) => {
    const segments: Segment[] = [
      ['replayed', profile.replayed_usd],
      ['modelled', profile.modelled_usd],
    ];
    return html`${bar(profile.name, segments, analysis.baseline_usd)}
      <p class="quiet">${segments.map(key)}</p>`;
  });
  return html`<h2>What each profile would have saved</h2>
    ${note(content.baselineNotes(analysis).join(' '))}
    <div class="card">${bars}</div>`;
}

function changes(analysis: Analysis): Markup | false {
  const items = analysis.changes.map((change) => {
    const heading = label(change.what, content.worthOf(change, analysis));
    const untried = content.untriedNote(change);
    return html`${heading}<code>${change.command}</code>${untried && note(untried)}`;
  });
  return (
    items.length > 0 &&
    html`<h2>Worth most, each against what you have now</h2>
      <div class="card">${items}</div>`
  );
}

function spending(analysis: Analysis): Markup {
  const bars = (parts: Part[]) =>
    parts.map((part) =>
      bar(content.safeName(part.name), [['cost', part.cost_usd]], analysis.cost_usd),
    );
  const cards = content
    .breakdowns(analysis, BREAKDOWN_ROWS)
    .filter(({ parts }) => parts.length > 0)
    .map(
      ({ title, parts }) =>
        html`<div class="card">
          <h3>${title}</h3>
          ${bars(parts)}
        </div>`,
    );
  return html`<h2>Where the money went</h2>
    <div class="cards">
      ${cards}
      <div class="card wide">${bars(content.overheads(analysis))}</div>
    </div>`;
}

function table(
  title: string,
  [header, ...rows]: content.Rows,
  notes: string[] = [],
): Markup | false {
  if (rows.length === 0) return false;
  const head = header.map((cell) => html`<th scope="col">${cell}</th>`);
  const body = rows.map(
    (row) =>
      html`<tr>
        ${row.map((cell) => html`<td>${cell}</td>`)}
      </tr>`,
  );
  return html`<h2>${title}</h2>
    ${notes.map(note)}
    <div class="card">
      <table>
        <tr>
          ${head}
        </tr>
        ${body}
      </table>
    </div>`;
}
