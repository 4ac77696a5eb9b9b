import { expect, test } from 'vitest';
import { newMachine } from '../rig/machine.ts';
import { serverForTest } from '../rig/server-api.ts';

test('install warns of a server that it cannot use, and still installs', async () => {
  const server = await serverForTest({ INGEST_TOKEN: 'the-ingest-token' });
  const machine = await newMachine();
  const install = (url, token, ...flags) =>
    machine.turbo(
      'install',
      '--no-daemon',
      '--telemetry-url',
      url,
      '--telemetry-token',
      token,
      ...flags,
    );

  expect(await install(server.url, 'the-ingest-token')).not.toContain('Warning');
  expect(await install(server.url, 'another')).toMatch(/Warning: .* 401\. Check telemetry_token\./);
  expect(await install(`${server.url}/else`, 'the-ingest-token')).toMatch(/Warning: .* 404\./);

  await server.stop();
  const unreachable = `${server.url} cannot be reached`;
  expect(await install(server.url, 'the-ingest-token')).toContain(`Warning: ${unreachable}`);
  const { telemetry_error } = await install(server.url, 'the-ingest-token', '--json');
  expect(telemetry_error).toContain(unreachable);
});

test('the first sync says that the next one sends more', async () => {
  const server = await serverForTest();
  const machine = await newMachine();
  await machine.turbo('telemetry', 'on', '--url', server.url);

  expect(await machine.turbo('sync')).toContain('Sync again');
  expect(await machine.turbo('sync')).not.toContain('Sync again');
});
