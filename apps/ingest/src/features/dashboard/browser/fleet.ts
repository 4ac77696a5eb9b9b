import { fetchJson, type AdminApi } from './admin-api.ts';
import type { DailyRate, History, Overview, Savings } from './answers.ts';
import type { Setup } from './setup.ts';

const DAY_MS = 86_400_000;
const HISTORY_PAGE = 10;
export const PERIODS = [14, 30, 90, 365];
export const DEFAULT_PERIOD = 30;

/** Everything that the page shows, as loaded at one time. */
export interface Fleet extends Overview {
  setup: Setup;
  loadedAt: Date;
  period: number;
  /** Each date of the period, oldest first. */
  dates: string[];
  rates: DailyRate[];
  /** The totals cover all time, and the days cover the period. */
  savings: Savings;
  history: History;
}

export function loadHistory(api: AdminApi, before?: number): Promise<History> {
  return api.get(`params?limit=${HISTORY_PAGE}${before === undefined ? '' : `&before=${before}`}`);
}

export async function loadFleet(api: AdminApi, period: number): Promise<Fleet> {
  // This request goes first and alone, so that a wrong token is refused once and not five times.
  const overview = await api.get<Overview>('heuristics');
  const loadedAt = new Date();
  const dateIn = (days: number) => new Date(+loadedAt + days * DAY_MS).toISOString().slice(0, 10);
  const dates = Array.from({ length: period }, (_, index) => dateIn(index + 1 - period));

  const [setup, { rows }, savings, history] = await Promise.all([
    fetchJson<Setup>('dashboard/setup.json'),
    api.get<{ rows: DailyRate[] }>(`fp-rates?by=day&since=${dateIn(1 - period)}`),
    api.get<Savings>('savings'),
    loadHistory(api),
  ]);

  // East of Greenwich it may be tomorrow already.
  const reported = [...rows.map((row) => row.key), ...savings.days.map((day) => day.date)];
  if (reported.includes(dateIn(1))) dates.push(dateIn(1));
  const shown = new Set(dates);
  const rates = rows
    .filter((row) => row.fires > 0 && shown.has(row.key))
    .sort((a, b) => a.key.localeCompare(b.key));
  const days = savings.days.filter((day) => shown.has(day.date));
  return {
    ...overview,
    setup,
    loadedAt,
    period,
    dates,
    rates,
    savings: { ...savings, days },
    history,
  };
}
