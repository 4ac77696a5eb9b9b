import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { restoreClientFolder } from '../released/client/client-folder.ts';
import { sendThroughProxy } from '../released/client/next-request.ts';
import { whatCommandsPrint } from '../released/client/printed.ts';
import { withoutAdditions } from '../released/without-additions.ts';
import { expectAppendOnly } from '../rig/api-client.ts';
import { RELEASES } from '../rig/released.ts';

/** The request with one more tool call and its result. */
function oneTurnLater(request) {
  const body = JSON.parse(request.body);
  const call = { type: 'tool_use', id: 'toolu_later', name: 'Bash', input: { command: 'true' } };
  body.messages.push(
    { role: 'assistant', content: [call] },
    { role: 'user', content: [{ type: 'tool_result', tool_use_id: call.id, content: 'done' }] },
  );
  return { ...request, body: JSON.stringify(body) };
}

describe.each(RELEASES)('the folder that $version left', ({ version }) => {
  test('the commands print what they printed then', async () => {
    const { machine, fixture } = await restoreClientFolder(version, { withOldTimes: true });
    const released = JSON.parse(fixture('printed.json'));

    expect(withoutAdditions(await whatCommandsPrint(machine), released)).toEqual(released);
  });

  test('uninstall gives the settings back byte for byte', async () => {
    const { machine, fixture } = await restoreClientFolder(version);

    await machine.turbo('uninstall');

    expect(readFileSync(machine.settingsPath, 'utf8')).toBe(
      fixture('settings-before-install.json'),
    );
  });

  test('after an upgrade the API gets the same bytes, and the conversation goes on', async () => {
    const { machine, fixture, nextRequest } = await restoreClientFolder(version);
    await machine.turbo('install');

    const first = await sendThroughProxy(machine, nextRequest);
    const second = await sendThroughProxy(machine, oneTurnLater(nextRequest));

    expect(first.raw.toString()).toBe(fixture('request-upstream.json'));
    expectAppendOnly([first, second]);
    expect(second.cleared).toBe(first.cleared);
    const released = JSON.parse(fixture('printed.json'));
    const requests = released.stats.requests + 2;
    expect(await machine.status()).toMatchObject({ failures: 0, api: { requests } });
    expect(await machine.turbo('stats', '--json')).toMatchObject({ requests, skipped_lines: 0 });
    const files = readdirSync(machine.turboHome, { recursive: true });
    expect(files.filter((name) => name.endsWith('.damaged'))).toEqual([]);

    await machine.turbo('uninstall');
    expect(readFileSync(machine.settingsPath, 'utf8')).toBe(
      fixture('settings-before-install.json'),
    );
  });

  test('the edits and the deferred tools outlast the session cache', async () => {
    const restored = await restoreClientFolder(version);
    rmSync(join(restored.machine.turboHome, 'sessions'), { recursive: true });
    await restored.machine.turbo('install');

    const { body } = await sendThroughProxy(restored.machine, restored.nextRequest);
    // Release 0.1.0 kept the cleared results in that cache, so only the rest can outlast it.
    const { messages, tools } = JSON.parse(restored.fixture('request-upstream.json'));
    expect(body.messages).toEqual(messages);
    expect(body.tools).toEqual(tools);
  });

  test('the edits, the deferred tools and the cleared results outlast a hook that throws', async () => {
    const restored = await restoreClientFolder(version);
    const { machine, nextRequest, placeholders } = restored;
    const session_id = nextRequest.headers['x-claude-code-session-id'];
    const path = join(machine.turboHome, 'sessions', `${session_id}.json`);
    machine.put(path, { ...JSON.parse(readFileSync(path, 'utf8')), prompt: null });
    await machine.turbo('install');

    const call = { tool_use_id: 'toolu_later', tool_name: 'Bash', tool_input: { command: 'true' } };
    await fetch(`http://127.0.0.1:${machine.port}/claude-turbo/hook`, {
      method: 'POST',
      headers: { authorization: `Bearer ${placeholders.HOOK_TOKEN}` },
      body: JSON.stringify({ hook_event_name: 'PreToolUse', session_id, ...call }),
    });

    expect((await machine.status()).failures).toBe(1);
    const { raw } = await sendThroughProxy(machine, nextRequest);
    expect(raw.toString()).toBe(restored.fixture('request-upstream.json'));
  });
});
