import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { bash } from '../../rig/stand-in-api.ts';
import { fixturePath, withPlaceholders } from '../fixture-files.ts';
import { serverOf } from '../server/server-of.ts';
import {
  machineWithPaddedHome,
  placeholdersOf,
  restoreClientFolder,
  saveClientFolder,
} from './client-folder.ts';
import { CLEARED_USES, CLEARS_EARLY, holdEditedConversation } from './edited-conversation.ts';
import { captureNextRequest, sendThroughProxy } from './next-request.ts';
import { whatCommandsPrint } from './printed.ts';

const USERS_SETTINGS = '{\n\t"permissions": { "deny": ["Bash(rm:*)"] },\n\t"env": {}\n}\n';

/** Uses a release's client, and keeps the folder that it leaves, with what it makes of that folder. */
export async function writeClientFixture(version, build) {
  const server = await serverOf(build);
  await server.admin('PUT', 'heuristics/H2_large_read/pin', { threshold: 800 });
  const machine = await machineWithPaddedHome(CLEARS_EARLY);
  machine.client = build.cli;
  machine.put(machine.settingsPath, USERS_SETTINGS);
  await machine.turbo('install', '--proxy', '--telemetry-url', server.url);

  // The last request is given a short cache, so that the conversation is cold on any later day.
  await holdEditedConversation(machine, [
    () => machine.configure({ cache_lifetime_seconds: 1 }),
    bash('echo end'),
  ]);
  await machine.turbo('sync');
  await machine.turbo('stop');
  machine.configure({ cache_lifetime_seconds: undefined });

  const { token } = JSON.parse(readFileSync(join(machine.turboHome, 'endpoint.json'), 'utf8'));
  const placeholders = placeholdersOf(machine, { token, serverUrl: server.url });
  const save = (name, text, values = placeholders) =>
    machine.put(fixturePath(version, `client/${name}`), withPlaceholders(text, values));
  saveClientFolder(machine, version, placeholders);
  save('settings-before-install.json', USERS_SETTINGS);
  save('printed.json', JSON.stringify(await whatCommandsPrint(machine), null, 2));
  const { body, ...head } = await captureNextRequest(machine);
  save('request.json', body);
  save('request-head.json', JSON.stringify(head, null, 2));

  await sleep(1000);
  const copy = await restoreClientFolder(version);
  copy.machine.client = build.cli;
  await copy.machine.turbo('install');
  const { raw, cleared } = await sendThroughProxy(copy.machine, copy.nextRequest);
  expect(cleared).toBe(CLEARED_USES);
  expect(raw.toString()).toContain('Also deferred');
  expect(raw.toString()).not.toContain('--- PASS: TestTotal30');
  save('request-upstream.json', raw.toString(), copy.placeholders);
}
