import { isInCohort } from '@claude-turbo/model-params';
import { expect, test } from 'vitest';
import { newClient, serverForTest } from '../rig/server-api.ts';

const RULE = 'H2_large_read';
const MOST_ROUNDS = 30;

const fleetOf = (length) => Array.from({ length }, () => newClient(RULE));

test('a public probe is judged by the cohort members that were known before it began', async () => {
  const server = await serverForTest({ FLEET: 'public' });
  const sendAll = (clients, ...counts) =>
    Promise.all(clients.map((client) => server.send(client(...counts))));
  const veterans = fleetOf(300);

  let fires = 0;
  let probe;
  for (let round = 0; round < MOST_ROUNDS && !probe; round++) {
    fires += 30;
    await sendAll(veterans, fires, 0);
    await server.retune();
    probe = (await server.params()).probes[RULE];
  }
  expect(probe).toMatchObject({ threshold: 200 });

  const isMember = (client) => isInCohort(client(0, 0).client_id, RULE, probe);
  const atProbe = (overrides) => ({
    heuristic_levels: { [RULE]: [{ threshold: probe.threshold, fires: 10, overrides }] },
  });
  const members = veterans.filter(isMember);
  const outsiders = veterans.filter((client) => !isMember(client));
  const newcomers = fleetOf(600).filter(isMember);
  await sendAll(members, fires + 10, 0, atProbe(0));
  // Either of these groups would outvote the members.
  await sendAll(outsiders, fires + 10, 10, atProbe(10));
  await sendAll(newcomers, 10, 10, atProbe(10));

  let verdict;
  for (let round = 0; round < MOST_ROUNDS && !verdict; round++) {
    [verdict] = (await server.retune()).changes;
  }
  expect(verdict).toMatchObject({
    id: RULE,
    reason: expect.stringContaining('The probe passed'),
    evidence: { clients: members.length, fires: 10 * members.length, overrides: 0 },
  });
  const { heuristics, probes } = await server.params();
  expect(heuristics[RULE]).toMatchObject({ enabled: true, threshold: 200 });
  expect(probes).toEqual({});
});
