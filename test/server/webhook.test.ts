import { createHmac } from 'node:crypto';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createDatabase, query } from '../rig/postgres.ts';
import { flushRedis, hasRedis, startRedis } from '../rig/redis.ts';
import { H1, newClient, serverForTest } from '../rig/server-api.ts';
import { startReceiver } from '../rig/webhook-receiver.ts';

const redisIsHere = await hasRedis();
const soon = (read) => expect.poll(read, { timeout: 30_000 });
const publish = (server, reason) => server.admin('POST', 'rollback', { version: 1, reason });
const cursorOf = ({ DATABASE_URL }) => query(DATABASE_URL, 'SELECT version FROM webhook_cursor');

describe.for(['Postgres', 'Redis'])('with the queue on %s', (backend) => {
  async function newInstall() {
    const env = { DATABASE_URL: await createDatabase() };
    if (backend === 'Postgres') return env;
    const redis = await startRedis();
    onTestFinished(async () => void (await redis.stop()));
    return { ...env, REDIS_URL: redis.url };
  }
  const testHere = test.skipIf(backend === 'Redis' && !redisIsHere);

  testHere(
    'publications are signed, retried and sent in order, with no secret logged',
    async () => {
      const receiver = await startReceiver();
      const WEBHOOK_SECRET = 'a-secret-for-signing';
      const WEBHOOK_URL = `${receiver.url.replace('//', '//hook:pass%40word@')}/private-path?k=v`;
      const env = { ...(await newInstall()), WEBHOOK_URL, WEBHOOK_SECRET, LOG_LEVEL: 'debug' };
      const server = await serverForTest(env);

      receiver.answer = 'reset';
      await server.send(newClient()(40, 30));
      await server.retune();
      await publish(server, 'ask <!channel>');
      await soon(server.output).toContain(
        'version 2 was not delivered: the request failed with ECONN',
      );
      receiver.answer = 307;
      await soon(server.output).toContain('version 2 was not delivered: the receiver answered 307');
      expect(new Set(receiver.tried())).toEqual(new Set([2]));
      if (env.REDIS_URL) await flushRedis(env.REDIS_URL);
      receiver.answer = 204;
      await soon(receiver.accepted).toEqual([2, 3]);

      for (const { path, headers, body } of receiver.received) {
        const timestamp = headers['claude-turbo-timestamp'];
        const digest = createHmac('sha256', WEBHOOK_SECRET).update(`${timestamp}.${body}`);
        expect(headers['claude-turbo-signature']).toBe(`sha256=${digest.digest('hex')}`);
        expect(Math.abs(timestamp - Date.now() / 1000)).toBeLessThan(300);
        expect(headers.authorization).toBe(`Basic ${btoa('hook:pass@word')}`);
        expect(path).toBe('/private-path?k=v');
      }
      const bodies = [...new Set(receiver.received.map(({ body }) => body))].map(JSON.parse);
      const { heuristics } = await server.params();
      expect(bodies).toMatchObject([
        { version: 1, cause: 'retune', actor: null, changes: [{ id: H1 }], params: { version: 2 } },
        { version: 1, cause: 'rollback', actor: 'admin', params: { version: 3, heuristics } },
      ]);
      expect(bodies[0].text).toMatch(/^claude-turbo published params version 2 .*\nH1_.*30 of 40/);
      expect(bodies[1].reason).toContain('ask <!channel>');
      expect(bodies[1].text).toContain('ask &lt;!channel&gt;');

      expect(await server.stop()).toBe(0);
      expect(server.output()).not.toMatch(/private-path|pass(%40|@)word|a-secret-for-signing/);
    },
  );

  testHere('a crash loses nothing, and a receiver that hangs holds up nothing', async () => {
    const receiver = await startReceiver();
    const env = await newInstall();
    const asWorker = { ...env, ROLE: 'worker', WEBHOOK_URL: receiver.url };
    const [api, first] = await Promise.all([
      serverForTest({ ...env, ROLE: 'api' }),
      serverForTest(asWorker),
    ]);
    // With no worker, the publication commits and reaches no queue.
    await first.stop('SIGKILL');
    await publish(api);

    receiver.answer = 'hang';
    const second = await serverForTest(asWorker);
    await soon(receiver.tried).toEqual([2]);
    await api.send(newClient()(40, 30));
    expect(await api.retune()).toMatchObject({ round: 1 });
    await publish(api);
    expect(await second.stop()).toBe(0);
    // Had the round or the stop waited for the receiver, the request would have timed out.
    expect(second.output()).not.toContain('did not answer');

    receiver.answer = 204;
    await Promise.all([serverForTest(asWorker), serverForTest(asWorker)]);
    const { version } = await api.params();
    await soon(() => cursorOf(env)).toEqual([{ version }]);
    expect(receiver.accepted()).toEqual([2, 3, 4].slice(0, version - 1));
    expect(receiver.received[0].headers).not.toHaveProperty('claude-turbo-signature');
  });
});

test('turning the webhook on, turning it on again and rebuilding replay nothing', async () => {
  const receiver = await startReceiver();
  const env = { DATABASE_URL: await createDatabase() };
  for (const expected of [[3], [3, 5]]) {
    const off = await serverForTest(env);
    await publish(off);
    await off.stop();
    const on = await serverForTest({ ...env, WEBHOOK_URL: receiver.url });
    await on.admin('POST', 'rebuild');
    const { version } = await publish(on);
    await soon(() => cursorOf(env)).toEqual([{ version }]);
    expect(receiver.tried()).toEqual(expected);
    await on.stop();
  }
});

test('a publication that has been refused for days is skipped', async () => {
  const receiver = await startReceiver();
  const env = { DATABASE_URL: await createDatabase(), WEBHOOK_URL: receiver.url };
  const server = await serverForTest(env);
  receiver.answer = 400;
  await publish(server);
  await publish(server);
  await query(
    env.DATABASE_URL,
    `UPDATE params_versions SET publication =
       publication::jsonb || jsonb_build_object('at', now() - interval '73 hours')
     WHERE version = 2`,
  );
  await soon(receiver.tried).toContain(3);
  expect(server.output()).toMatch(/version 2 was not delivered.*400.*so it is skipped/);
  receiver.answer = 204;
  await soon(receiver.accepted).toEqual([3]);
});
