import type { Version } from './answers.ts';
import { html, svg, type Child } from './dom.ts';
import { dayName } from './format.ts';
import { note, table } from './parts.ts';
import { describeMarker, drawMarkers, markersOf } from './version-markers.ts';

/** Places things in hundredths of the plot, so a chart fits any width and its text keeps its size. */
export class Plot {
  /** The width of one day. */
  readonly step: number;

  constructor(
    readonly dates: string[],
    private readonly bottom: number,
    private readonly top: number,
  ) {
    this.step = 100 / dates.length;
  }

  x(date: string): number {
    return (this.dates.indexOf(date) + 0.5) * this.step;
  }

  y(value: number): number {
    return (100 * (this.top - value)) / (this.top - this.bottom);
  }

  /** A labelled line across the plot. */
  guide(value: number, label: string, className = ''): SVGElement {
    const y = `${this.y(value)}%`;
    return svg(
      'g',
      { class: `guide ${className}` },
      svg('line', { x1: 0, x2: '100%', y1: y, y2: y }),
      svg('text', { x: -6, y, dy: '0.35em' }, label),
    );
  }
}

export interface TextAlternative {
  /** Names the chart, uniquely on the page. */
  name: string;
  summary: string;
  columns: string[];
  rows: string[][];
}

function dateLabels(plot: Plot): Child[] {
  const places = { start: 0, middle: 0.5, end: 1 };
  return Object.entries(places).map(([anchor, place]) => {
    const date = plot.dates[Math.floor(place * (plot.dates.length - 1))];
    if (!date) return undefined;
    const x = anchor === 'middle' ? plot.x(date) : place * 100;
    return svg('text', { x: `${x}%`, y: '100%', dy: 17, 'text-anchor': anchor }, dayName(date));
  });
}

export function chart(
  plot: Plot,
  text: TextAlternative,
  marks: Child[],
  versions: Version[],
): HTMLElement {
  const markers = markersOf(versions, plot.dates);
  const label = `${text.name}. ${text.summary}`;
  const picture = svg(
    'svg',
    { role: 'img', 'aria-label': label },
    ...drawMarkers(markers, plot),
    ...marks,
    ...dateLabels(plot),
  );
  const numbers = html(
    'details',
    { class: 'numbers', 'data-key': `table:${text.name}` },
    html('summary', { 'aria-label': `Show as a table: ${text.name}` }, 'Show as a table'),
    table(text.name, text.columns, text.rows),
    markers.length > 0 &&
      note(`Published on ${markers.map(describeMarker).toReversed().join('; ')}.`),
  );
  return html('figure', {}, html('div', { class: 'plot' }, picture), numbers);
}
