import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { installedMachine, numberedLines } from '../rig/machine.ts';
import { serverForTest } from '../rig/server-api.ts';
import { read } from '../rig/stand-in-api.ts';

/** A model that always insists on its second read. */
function insistOnRereading(machine, files) {
  const script = Array.from({ length: files }, (_, n) => {
    const file = machine.file(`file-${n}.ts`, numberedLines(120));
    return [read(file), read(file), read(file)];
  });
  return machine.claude(script.flat());
}

async function readsAllowed(machine) {
  const file = machine.file('fresh.ts', numberedLines(200));
  const results = await machine.claude([read(file), read(file), read(file)]);
  return results.findIndex(({ text }) => !text.includes('value200'));
}

test.each(['--plugin', '--proxy'])(
  'with %s, overrides are synced, the job allows two reads, and Claude Code gets its second',
  async (mode) => {
    const server = await serverForTest();
    const h1 = () => server.rule('H1_redundant_read');
    const machine = await installedMachine({ flags: [mode, '--telemetry-url', server.url] });

    expect(await readsAllowed(machine)).toBe(1);
    await insistOnRereading(machine, 10);
    await machine.turbo('sync');
    await machine.turbo('sync');
    expect((await machine.status()).rules[0]).toEqual({
      id: 'H1_redundant_read',
      fires: 11,
      overrides: 11,
    });
    expect(await h1()).toMatchObject({ fires: 11, overrides: 11, fp_rate: 1 });
    expect((await machine.turbo('params', '--json')).heuristics.H1_redundant_read.threshold).toBe(
      1,
    );

    const { version } = await server.retune();
    expect(await machine.turbo('sync', '--json')).toMatchObject({ params_version: version });
    expect(await readsAllowed(machine)).toBe(2);

    // Counters that start again add to the server's totals, and repeat none of them.
    await machine.turbo('sync');
    rmSync(join(machine.turboHome, 'counters.json'));
    await readsAllowed(machine);
    await machine.turbo('sync');
    expect(await h1()).toMatchObject({ fires: 13, overrides: 11 });
  },
);

test("with no server the client tunes itself, and the user's own setting wins", async () => {
  const machine = await installedMachine();
  await insistOnRereading(machine, 10);

  await machine.turbo('sync');
  expect(await readsAllowed(machine)).toBe(2);

  machine.configure({ heuristics: { H1_redundant_read: { threshold: 1 } } });
  expect(await readsAllowed(machine)).toBe(1);
});
