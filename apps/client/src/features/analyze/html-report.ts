import type { Analysis } from './analysis.ts';
import { dollars, percent } from '../../platform/terminal/formats.ts';
import { safeName } from '../../platform/terminal/printable.ts';
import { OVERRIDDEN_NOTE, type Rows } from '../explain/rule-rows.ts';
import { dayChart } from './day-chart.ts';
import { STYLE } from './html-style.ts';
import { html, type Markup } from './markup.ts';
import type { Part } from './recorded-bill.ts';
import * as content from './report-content.ts';

const BREAKDOWN_ROWS = 8;

type Segment = [kind: 'cost' | 'replayed' | 'modelled', dollars: number];

/** One page that needs no script, no font and no other file. */
export function htmlReport(analysis: Analysis, verbose?: boolean): string {
  const { requests, profile } = analysis;
  const describe = content.isSubscriber(analysis) ? content.scope : content.headline;
  const title = requests === 0 ? content.noRequests(analysis) : describe(analysis);
  const rules = content.replayedRuleRows(analysis.rules, verbose);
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
        <p class="quiet">
          claude-turbo
          analyze${content.period(analysis) ? `: your work ${content.period(analysis)}` : ''}
        </p>
        <h1>${title}</h1>
        ${content.hasDollars(analysis) && [profiles(analysis), changes(analysis), days(analysis), spending(analysis)]}
        ${table(`What profile ${profile} would have done`, rules, [OVERRIDDEN_NOTE])}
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
function bar(name: string, segments: Segment[], bill: number, isShareFirst = false): Markup {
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
  const figures = [dollars(sum), percent(sum / bill, 1)];
  if (isShareFirst) figures.reverse();
  return html`${label(name, figures.join(' · '))}<svg class="bar" aria-hidden="true">
      ${shapes}
    </svg>`;
}

const key = (kind: string, text: string) =>
  html`<span class="key"
    ><svg width="10" height="10" aria-hidden="true">
      <circle class="${kind}" cx="5" cy="5" r="5" />
    </svg>
    ${text}</span
  >`;

function days({ days, profile }: Analysis): Markup | false {
  const chart = dayChart(days);
  return (
    chart &&
    html`<h2>Spend and saving by day</h2>
      <div class="card">
        ${chart}
        <p class="quiet">
          ${key('cost', `Left to spend with profile ${profile}`)} ${key('saved', 'Saved')}
          ${days.some(({ saved_usd: saved }) => saved <= -0.005) && key('added', 'Added')}
        </p>
      </div>`
  );
}

function profiles(analysis: Analysis): Markup {
  const bars = content.activeProfiles(analysis).map((profile) => {
    const segments: Segment[] = [
      ['replayed', profile.replayed_usd],
      ['modelled', profile.modelled_usd],
    ];
    return html`${bar(profile.name, segments, analysis.baseline_usd, content.isSubscriber(analysis))}
      <p class="quiet">
        ${profile.effect}.
        ${segments.map(([kind, amount]) => key(kind, `${dollars(amount)} ${kind}`))}
      </p>`;
  });
  return html`<h2>What each profile would have saved</h2>
    <div class="card">${bars}</div>
    ${note(content.baselineNote(analysis))}`;
}

function changes(analysis: Analysis): Markup | false {
  const items = analysis.changes.map((change) => {
    const heading = label(change.what, content.worthOf(change, analysis));
    return html`${heading}<code>${change.command}</code>`;
  });
  return (
    items.length > 0 &&
    html`<h2>What to type</h2>
      <div class="card">${items}</div>
      ${note(content.OVERLAP_NOTE)} ${content.isUntried(analysis) && note(content.UNTRIED_NOTE)}`
  );
}

function spending(analysis: Analysis): Markup {
  const bars = (parts: Part[]) =>
    parts.map((part) => bar(safeName(part.name), [['cost', part.cost_usd]], analysis.cost_usd));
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
  return html`<h2>
      Where
      ${content.isSubscriber(analysis) ? `your usage went: ${dollars(analysis.cost_usd)} at API prices` : 'the money went'}
    </h2>
    <div class="cards">
      ${cards}
      <div class="card wide">${bars(content.overheads(analysis))}</div>
    </div>`;
}

function table(title: string, [header, ...rows]: Rows, notes: string[] = []): Markup | false {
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
