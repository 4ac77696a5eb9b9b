import { fetchJson, type AdminApi } from './admin-api.ts';
import type {
  Audit,
  Clients,
  DailyRate,
  History,
  Me,
  Overview,
  Rounds,
  Savings,
  Version,
} from './answers.ts';
import type { Setup } from './setup.ts';

const DAY_MS = 86_400_000;
const PAGE = 10;
const LARGEST_PAGE = 200;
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
  /** Every version that was published in the period, oldest first. */
  published: Version[];
  rounds: Rounds;
  clients: Clients;
  audit: Audit;
  me: Me;
}

export const canAct = ({ me }: Fleet) => me.role === 'admin';

function pageQuery(before?: number, limit = PAGE): string {
  return `limit=${limit}${before === undefined ? '' : `&before=${before}`}`;
}

export function loadHistory(api: AdminApi, before?: number, limit?: number): Promise<History> {
  return api.get(`params?${pageQuery(before, limit)}`);
}

export function loadAudit(api: AdminApi, before?: number): Promise<Audit> {
  return api.get(`audit?${pageQuery(before)}`);
}

/** The charts mark every version of the period, which the history's first page may not reach. */
async function loadVersionsSince(api: AdminApi, date: string, page: History): Promise<Version[]> {
  const versions = page.versions.filter(({ at }) => at >= date).reverse();
  if (page.next === null || versions.length < page.versions.length) return versions;
  const older = await loadHistory(api, page.next, LARGEST_PAGE);
  return [...(await loadVersionsSince(api, date, older)), ...versions];
}

export async function loadFleet(api: AdminApi, period: number): Promise<Fleet> {
  // This request goes first and alone, so that a wrong token is refused only once.
  const overview = await api.get<Overview>('heuristics');
  const loadedAt = new Date();
  const dateIn = (days: number) => new Date(+loadedAt + days * DAY_MS).toISOString().slice(0, 10);
  const dates = Array.from({ length: period }, (_, index) => dateIn(index + 1 - period));

  const [setup, { rows }, savings, history, rounds, clients, audit, me] = await Promise.all([
    fetchJson<Setup>('dashboard/setup.json'),
    api.get<{ rows: DailyRate[] }>(`fp-rates?by=day&since=${dateIn(1 - period)}`),
    api.get<Savings>('savings'),
    loadHistory(api),
    api.get<Rounds>('rounds'),
    api.get<Clients>('clients'),
    loadAudit(api),
    api.get<Me>('me'),
  ]);
  const published = await loadVersionsSince(api, dateIn(1 - period), history);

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
    published,
    rounds,
    clients,
    audit,
    me,
  };
}
