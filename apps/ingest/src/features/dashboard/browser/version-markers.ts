import type { Version } from './answers.ts';
import type { Plot } from './chart.ts';
import { svg } from './dom.ts';
import { dayName } from './format.ts';

/** The hundredths of a narrow plot's width that a label takes. */
const LABEL_ROOM = 12;

/** The versions of one day, which share a marker. */
export interface Marker {
  date: string;
  first: number;
  last: number;
  count: number;
}

/** `versions` must be oldest first. */
export function markersOf(versions: Version[], dates: string[]): Marker[] {
  const markers = new Map<string, Marker>();
  for (const { at, version } of versions) {
    const date = at.slice(0, 10);
    const { first = version, count = 0 } = markers.get(date) ?? {};
    markers.set(date, { date, first, last: version, count: count + 1 });
  }
  return [...markers.values()].filter(({ date }) => dates.includes(date));
}

export function describeMarker({ date, first, last, count }: Marker): string {
  const versions = count === 1 ? `version ${last}` : `${count} versions, from ${first} to ${last}`;
  return `${dayName(date)}: ${versions}`;
}

/** Where labels would collide, the newer one is kept. */
export function drawMarkers(markers: Marker[], plot: Plot): SVGElement[] {
  let labelledAt = Infinity;
  return markers.toReversed().map((marker) => {
    const place = plot.x(marker.date);
    const hasRoom = labelledAt - place >= LABEL_ROOM;
    if (hasRoom) labelledAt = place;
    const x = `${place}%`;
    return svg(
      'g',
      { class: 'marker' },
      svg('title', {}, describeMarker(marker)),
      svg('line', { x1: x, x2: x, y1: -4, y2: '100%' }),
      hasRoom && svg('text', { x, y: -7 }, `v${marker.last}`),
    );
  });
}
