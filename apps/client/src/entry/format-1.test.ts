import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../test/rig/scratch.ts';
import { loadConfig } from '../state/config/config.ts';
import { readInstalled } from '../agents/claude-code/settings/installed.ts';
import { FrozenChoices } from '../state/journal/frozen-choices.ts';
import { resolveParams } from '../state/params/effective.ts';
import { Journal } from '../state/journal/journal.ts';
import { anchorOf } from '../wire/anthropic/messages-request.ts';
import { gatherStats } from '../features/stats/stats.ts';
import { CounterStore } from '../state/counters/counter-store.ts';
import { clientId } from '../state/counters/identity.ts';

const USAGE = { input: 1, cacheWrite5m: 2, cacheWrite1h: 3, cacheRead: 4, output: 5 };
const H1 = {
  tokens_saved: 9,
  tokens_returned: 2,
  levels: [{ threshold: 1, fires: 3, overrides: 1 }],
};
const PARAMS = { enabled: true, weight: 0.8, threshold: 2 };

/** A folder as format 1 has it, file names included. Every later release must open it: never edit it. */
const FOLDER = {
  'config.json': { telemetry_url: 'http://127.0.0.1:1', profile: 'max' },
  'identity.json': { client_id: '0123456789abcdef0123456789abcdef' },
  'counters.json': {
    epoch: 7,
    seq: 1,
    days_active: 1,
    total: { invocations: 5, failures: 0, rules: { H1_redundant_read: H1 } },
    days: [],
  },
  'params.json': {
    url: 'http://127.0.0.1:1',
    params: { version: 4, heuristics: { H1_redundant_read: PARAMS } },
  },
  'local-tuning.json': {
    round: 1,
    rules: {
      H4_duplicate_bash: {
        params: PARAMS,
        moved_in_round: 1,
        reason: '',
        baseline: { epoch: 7, fires: 0, overrides: 0 },
      },
    },
  },
  'levers.json': {
    off: { C3_cold_clear: 'refused' },
    balance: {},
    spent: { date: '', usd: 0 },
    tool_use: [],
  },
  'journal/edits/7edb360f06acaef2cc80dba16cf563f1.json': {
    edits: { fc66f021c67d064c1490a12b5a4d4d2f: 'short' },
  },
  'journal/tools/23bdb6c82f9dfc326c8c7a18ed472c1e.json': {
    tools: ['Workflow'],
    note: 'n',
    threshold: 10,
  },
};

test('a folder of format 1 opens whole', () => {
  const { put, paths } = scratchHome();
  const store = (name, value) => put(join(paths.home, name), { format_version: 1, ...value });
  for (const [name, value] of Object.entries(FOLDER)) store(name, value);
  const undo = { empty: {}, values: [{ path: ['env', 'A'], ours: '"ours"', was: '"theirs"' }] };
  const settings_path = put(paths.settings, '{"env":{"A":"ours"}}');
  store('install.json', {
    mode: 'proxy',
    mode_chosen: false,
    version: '0.1.0',
    node: 'n',
    settings_path,
    undo,
  });
  put(join(paths.journalSeen, '2026-12.v1.txt'), '124e486a821068ea\n');
  const request = { kind: 'request', model: 'm', usage: USAGE, usd: 2, saved: { D1_log: 0.5 } };
  put(join(paths.ledger, '2026-12-01.jsonl'), {
    v: 1,
    time: 1,
    session: 's',
    agent: 'main',
    ...request,
  });

  const { config, problems } = loadConfig(paths);
  const { version, heuristics } = resolveParams(paths, config);
  expect([problems, version, heuristics.C3_cold_clear.enabled]).toEqual([[], 4, false]);
  expect([heuristics.H1_redundant_read, heuristics.H4_duplicate_bash]).toEqual([PARAMS, PARAMS]);
  expect(clientId(paths)).toBe('0123456789abcdef0123456789abcdef');
  expect(new CounterStore(paths).read().total.rules.H1_redundant_read).toEqual(H1);
  expect(new Journal(paths).editOf('call', () => 'long')).toBe('short');
  expect(new Journal(paths).everSaw('call 6')).toBe(true);
  expect(
    new FrozenChoices(paths).find(anchorOf('toolu_1'), { session: 's', agent: 'main' }).tools,
  ).toEqual(['Workflow']);
  expect(readInstalled(paths).usersText).toBe('{"env":{"A":"theirs"}}');
  expect(gatherStats(paths)).toMatchObject({ requests: 1, cost_usd: 2, saved_usd: 0.5 });
});
