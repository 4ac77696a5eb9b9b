import { CATALOGUE, DAILY_WINDOW_DAYS, RULE_IDS, type Report } from '@claude-turbo/model-params';
import { REPORT_FORMAT, reportInFormat } from '@claude-turbo/model-params';

const RULES_IN_USE = RULE_IDS.slice(0, 7);
const PLATFORMS = ['macos', 'linux', 'windows'] as const;
const DAY_MS = 86_400_000;
const FIRES_A_DAY = 6;

export const clientId = (client: number) =>
  (Math.imul(client + 1, 0x9e3779b1) >>> 0).toString(16).padStart(8, '0').repeat(4);

/** Every rule fires, and is overridden, between any two reports: the most that a report can cost. */
function counters(fires: number, overrides: number) {
  const each = (count: number) => Object.fromEntries(RULES_IN_USE.map((id) => [id, count]));
  return { heuristic_totals: each(fires), heuristic_overrides: each(overrides) };
}

/** Every rule also gains and costs between any two reports. */
const money = (units: number) => ({ gains_micros: units * 41_234, costs_micros: units * 5678 });
const sums = (units: number) => ({
  bill_micros: units * 2_345_678,
  ...money(units * RULES_IN_USE.length),
});

/** What our own client sends after `earlierDays` whole days, and `step` reports on this one. */
export function reportOf(
  client: number,
  step: number,
  earlierDays = DAILY_WINDOW_DAYS - 1,
): Report {
  const days = [...Array<number>(earlierDays).fill(1), step + 1];
  const units = earlierDays + step + 1;
  const [fires, overrides] = [units * FIRES_A_DAY, units];
  const levels = RULES_IN_USE.map((id) => [
    id,
    [{ threshold: CATALOGUE[id].start, fires, overrides, ...money(units) }],
  ]);
  return {
    client_id: clientId(client),
    version: `0.${client % 2}.0`,
    platform: PLATFORMS[client % 3] ?? 'linux',
    epoch: 123_456_789,
    seq: step,
    params_version: 1,
    days_active: days.length,
    total_tokens_saved: units * 9000,
    total_tokens_returned: units * 700,
    total_interceptions: fires * RULES_IN_USE.length,
    total_invocations: units * 400,
    ...sums(units),
    ...counters(fires, overrides),
    heuristic_levels: Object.fromEntries(levels),
    daily: days.map((share, index) => ({
      date: new Date(Date.now() - (earlierDays - index) * DAY_MS).toISOString().slice(0, 10),
      tokens_saved: share * 9000,
      tokens_returned: share * 700,
      interceptions: share * FIRES_A_DAY * RULES_IN_USE.length,
      invocations: share * 400,
      ...sums(share),
      ...counters(share * FIRES_A_DAY, share),
    })),
    proxy_running: true,
  };
}

/** The nth request of a fleet whose clients report in turn. Clients of one kind share their text. */
export function reportRequests(clients: number, format = REPORT_FORMAT): () => string {
  const kinds = 2 * PLATFORMS.length;
  const texts = new Map<string, string[]>();
  let sent = 0;
  return () => {
    const [client, step] = [sent % clients, Math.floor(sent / clients)];
    sent++;
    const key = `${client % kinds} ${step}`;
    let text = texts.get(key);
    if (!text) {
      const body = JSON.stringify(reportInFormat(reportOf(client, step), format));
      const head = `POST /v1/telemetry HTTP/1.1\r\nhost: bench\r\ncontent-type: application/json\r\ncontent-length: ${body.length}\r\n\r\n`;
      text = (head + body).split(clientId(client));
      texts.set(key, text);
    }
    return text.join(clientId(client));
  };
}
