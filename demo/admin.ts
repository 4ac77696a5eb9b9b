import type { RuleChange, RuleParams, Tally } from '@claude-turbo/model-params';
import { percent } from '../apps/client/src/platform/terminal/formats.ts';
import { table } from '../apps/client/src/platform/terminal/table.ts';
import type { TestServer } from '../test/rig/server.ts';

interface Round {
  version: number;
  changes: RuleChange[];
}

interface Standing {
  version: number;
  heuristics: (RuleParams & Tally & { id: string; fp_rate: number })[];
}

async function ask<T>(server: TestServer, method: string, route: string): Promise<T> {
  const headers = { authorization: `Bearer ${server.adminToken}` };
  const response = await fetch(new URL(route, server.url), { method, headers });
  if (!response.ok)
    throw new Error(`${route} answered ${response.status}: ${await response.text()}`);
  return (await response.json()) as T;
}

export const runRetune = (server: TestServer) => ask<Round>(server, 'POST', '/v1/admin/retune');

export const readStanding = (server: TestServer) =>
  ask<Standing>(server, 'GET', '/v1/admin/heuristics');

export function describeRound({ version, changes }: Round): string[] {
  if (changes.length === 0) return ['  The job changed nothing.'];
  return [`  The job published version ${version}:`, ...changes.flatMap(describeChange)];
}

function describeChange({ id, action, from, to, reason }: RuleChange): string[] {
  const moves = (['enabled', 'threshold', 'weight'] as const)
    .filter((key) => from[key] !== to[key])
    .map((key) => `${key} ${from[key]} -> ${to[key]}`);
  const wrapped = reason.match(/\S.{0,72}(?=\s|$)/g) ?? [];
  return [`    ${action} ${id}: ${moves.join(', ')}`, ...wrapped.map((line) => `      ${line}`)];
}

export function describeStanding({ version, heuristics }: Standing): string[] {
  const rows = heuristics.map((rule) => [
    rule.id,
    rule.enabled ? String(rule.threshold) : 'off',
    String(rule.weight),
    String(rule.fires),
    String(rule.overrides),
    rule.fires === 0 ? '-' : percent(rule.fp_rate),
  ]);
  return [
    `On the server at version ${version}, with the counts of all rounds and levels`,
    table(['Rule', 'Level', 'Weight', 'Fires', 'Overrides', 'FP rate'], rows),
  ];
}
