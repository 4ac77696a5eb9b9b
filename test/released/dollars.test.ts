import { expect, test } from 'vitest';
import { newSender } from '../rig/dollar-reports.ts';
import { ROOT } from '../rig/pack-client.ts';
import { createDatabase } from '../rig/postgres.ts';
import { buildIn, RELEASES, releasedBuild } from '../rig/released.ts';
import { H1 } from '../rig/server-api.ts';
import { serverOf } from './server/server-of.ts';

test.each(RELEASES)(
  'dollars outlast a downgrade to $version, and its rebuild',
  async ({ version }) => {
    const env = { DATABASE_URL: await createDatabase() };
    const report = newSender();
    const on = async (build, work) => {
      const server = await serverOf(build, env);
      await work(server);
      await server.stop();
    };
    const [released, current] = [releasedBuild(version), buildIn(ROOT)];

    await on(released, (server) => server.send(report({ fires: 1 })));
    await on(current, async (server) => {
      const migrated = await server.admin('GET', 'clients');
      expect(migrated.client_versions).toEqual([{ version: '0.3.0', clients: 1 }]);
      await server.admin('POST', 'rebuild');
      expect(await server.admin('GET', 'clients')).toEqual(migrated);
      await server.send(report({ fires: 2, bill: 10, gains: 2 }));
    });
    await on(released, async (server) => {
      await server.send(report({ fires: 3 }));
      await server.admin('POST', 'rebuild');
      expect(await server.rule(H1)).toMatchObject({ fires: 3 });
    });
    await on(current, async (server) => {
      await server.send(report({ fires: 4, bill: 20, gains: 5 }));
      await server.admin('POST', 'rebuild');
      expect(await server.rule(H1)).toMatchObject({ fires: 4, saved_usd: 5 });
      expect(await server.admin('GET', 'savings')).toMatchObject({
        cost_usd: 20,
        saved_share: 0.2,
      });
    });
  },
);
