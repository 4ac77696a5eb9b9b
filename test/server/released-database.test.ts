import { generateKeyPairSync } from 'node:crypto';
import { CATALOGUE, defaultHeuristics, REPORT_FORMAT, RULE_IDS } from '@claude-turbo/model-params';
import { describe, expect, test } from 'vitest';
import { readFixture } from '../released/fixture-files.ts';
import { eventsOf, whatServerAnswers } from '../released/server/answers.ts';
import { keyPlaceholders } from '../released/server/signing-key.ts';
import { withoutAdditions } from '../released/without-additions.ts';
import { createDatabase, query } from '../rig/postgres.ts';
import { RELEASES } from '../rig/released.ts';
import { H1, H4, newClient, serverForTest } from '../rig/server-api.ts';

const AS_PEM = {
  privateKeyEncoding: { format: 'pem', type: 'pkcs8' },
  publicKeyEncoding: { format: 'pem', type: 'spki' },
};

/** The current server on a release's database. It keeps every event, however old they have grown. */
async function serverOn(version) {
  const placeholders = keyPlaceholders(generateKeyPairSync('ed25519', AS_PEM).privateKey);
  const fixture = (name) => readFixture(version, `server/${name}`, placeholders);
  const DATABASE_URL = await createDatabase();
  await query(DATABASE_URL, fixture('database.sql'));
  const server = await serverForTest({ DATABASE_URL, RETENTION_DAYS: '0' });
  return { server, fixture, DATABASE_URL };
}

/**
 * A release that adds a rule publishes one more version of the params as it starts. This takes
 * that version out of the answers, and leaves them as they are if there is none.
 */
function beforeNewRules(answers, released) {
  const { versions } = answers['params?limit=200'];
  if (versions[0].version === released.params.version) return answers;
  expect(versions.shift().cause).toBe('catalogue');
  for (const answer of Object.values(answers)) if ('version' in answer) answer.version--;
  return answers;
}

describe.each(RELEASES)('the database that $version left', ({ version }) => {
  test('gives the same params, rates and events, also after a rebuild', async () => {
    const { server, fixture, DATABASE_URL } = await serverOn(version);
    const released = JSON.parse(fixture('answers.json'));
    // These describe a rule, and come from the catalogue, not from the database.
    for (const rule of released.heuristics.heuristics) {
      const { title, unit, levels } = CATALOGUE[rule.id];
      Object.assign(rule, { title, unit, levels });
    }
    const events = fixture('events.jsonl')
      .split('\n')
      .map((line) => JSON.parse(line));
    async function expectAsReleased() {
      const answers = beforeNewRules(await whatServerAnswers(server), released);
      expect(withoutAdditions(answers, released)).toEqual(released);
      expect((await eventsOf(server)).slice(0, events.length)).toEqual(events);
    }

    await expectAsReleased();
    // A rebuild that did nothing would pass if the projections were left in place.
    await query(
      DATABASE_URL,
      'TRUNCATE rule_counts, usage_counts, client_streams, params_versions',
    );
    await server.admin('POST', 'rebuild');
    await expectAsReleased();
  });

  test('serves the defaults of the rules that it lacked, and takes their counts', async () => {
    const { server, fixture } = await serverOn(version);
    const released = JSON.parse(fixture('answers.json')).params.heuristics;

    const { heuristics, report_format } = await server.params();

    expect(heuristics).toEqual({ ...defaultHeuristics(), ...released });
    expect(report_format).toBe(REPORT_FORMAT);
    for (const id of RULE_IDS.filter((id) => !(id in released))) {
      await server.send(newClient(id)(3, 1));
      expect(await server.rule(id)).toMatchObject({ fires: 3, overrides: 1 });
    }
  });

  test('counts only what is new in the next report of an active, expired or erased client', async () => {
    const { server, fixture } = await serverOn(version);
    const reports = JSON.parse(fixture('last-reports.json'));
    const fires = async () => [(await server.rule(H1)).fires, (await server.rule(H4)).fires];
    const [h1, h4] = await fires();

    for (const report of Object.values(reports)) await server.send(report);
    expect(await fires()).toEqual([h1, h4]);

    const heuristic_totals = { [H4]: reports.silent.heuristic_totals[H4] + 7 };
    await server.send({ ...reports.silent, heuristic_totals });
    expect(await fires()).toEqual([h1, h4 + 7]);
  });
});
