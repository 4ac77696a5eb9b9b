import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../test/rig/scratch.ts';
import { evidenceSince } from '../params/local-tuning.ts';
import { CounterStore } from './counter-store.ts';
import { pricedAt, tallyAt } from './counters.ts';
import { clientId } from './identity.ts';
import { describeMachine } from './machine.ts';
import { lifetimeTotal } from './restart.ts';

const H1 = 'H1_redundant_read';

const card = (name, address, assigned = '0') => ({
  [`sys/class/net/${name}/address`]: address,
  [`sys/class/net/${name}/addr_assign_type`]: assigned,
  [`sys/class/net/${name}/device/uevent`]: '',
});
const NAMES = { 'etc/machine-id': 'f00d', 'etc/hostname': 'image' };
const IMAGE = { ...NAMES, ...card('eth0', '52:54:00:00:00:01'), ...card('wlan0', '02:00:01', '3') };

/** Counts fires that each save a dollar, on a machine with these system files. */
async function work(paths, fires, system = IMAGE) {
  const { put, paths: other } = scratchHome();
  for (const [path, text] of Object.entries(system)) put(join(other.user, path), text);
  const store = new CounterStore(paths, () => describeMachine(paths.home, other.user));
  for (let fire = 0; fire < fires; fire++) {
    store.count({ kind: 'invocation' });
    store.count({ kind: 'fire', rule: H1, threshold: 1, savedTokens: 9 });
    store.count({ kind: 'saving', usd: 1, by: { id: H1, threshold: 1 } });
  }
  await store.flush();
  return store;
}

async function usedFolder() {
  const { paths } = scratchHome();
  const store = await work(paths, 5);
  // A folder's birth time is trusted once the folder has changed.
  await new Promise((resolve) => setTimeout(resolve, 20));
  await store.settle();
  return { paths, store, id: clientId(paths), before: store.read() };
}

const firesIn = (counters) => tallyAt(counters, H1, 1).fires;

test.each([
  ['a VM that differs only in its card', true, { ...IMAGE, ...card('eth0', '52:54:00:00:00:02') }],
  ['a container', true, { ...IMAGE, 'etc/hostname': '3f2a9c' }],
  ['another system', true, { ...IMAGE, 'etc/machine-id': 'beef' }],
  ['a reboot or an upgrade', false, IMAGE],
  ['another Wi-Fi network', false, { ...IMAGE, ...card('wlan0', '02:00:02', '3') }],
  ['a dock', false, { ...NAMES, ...card('enx7', '00:11:22:33:44:55') }],
  ['a sandbox that hides the system', false, {}],
])('%s is a copy: %s', async (_what, isCopy, system) => {
  const { paths, id, before } = await usedFolder();

  const after = (await work(paths, 2, system)).read();

  expect([clientId(paths) !== id, after.epoch !== before.epoch]).toEqual([isCopy, isCopy]);
  const own = isCopy ? 2 : 7;
  expect([firesIn(after), after.days[0].usd.gains, pricedAt(after, H1, 1).usd]).toEqual([
    own,
    own,
    own,
  ]);
  expect(lifetimeTotal(after)).toMatchObject({
    invocations: 7,
    rules: { [H1]: { levels: [{ threshold: 1, fires: 7 }] } },
  });
});

test('a copied folder is a new client, and the original is not', async () => {
  const { paths, id } = await usedFolder();
  const copy = scratchHome().paths;
  mkdirSync(copy.home, { recursive: true });
  await new Promise((resolve) => setTimeout(resolve, 20));
  cpSync(paths.home, copy.home, { recursive: true, preserveTimestamps: true });

  const fires = [await work(paths, 1), await work(copy, 1)].map((store) => firesIn(store.read()));

  expect(fires).toEqual([6, 1]);
  expect([clientId(paths) === id, clientId(copy) === id]).toEqual([true, false]);
});

test('two hosts that mount one folder settle on one id', async () => {
  const { paths } = await usedFolder();
  const second = { ...IMAGE, 'etc/hostname': 'second' };
  await work(paths, 1, second);
  const id = clientId(paths);
  await work(paths, 1);
  expect([firesIn((await work(paths, 1, second)).read()), clientId(paths)]).toEqual([3, id]);
});

test('the money that an earlier release drops comes back as it was last reported', async () => {
  const { paths, store } = await usedFolder();
  store.noteReported(await store.nextSnapshot());
  const dropped = ['usd', 'level_usd', 'last_levels', 'machines'];
  const stored = JSON.parse(readFileSync(paths.counters, 'utf8'));
  writeFileSync(
    paths.counters,
    JSON.stringify(stored, (key, value) => (dropped.includes(key) ? undefined : value)),
  );

  const counters = (await work(paths, 1)).read();

  expect([counters.total.usd.gains, pricedAt(counters, H1, 1).usd]).toEqual([6, 6]);
});

test('local tuning gets the dollars since its baseline, if they cover the same fires', async () => {
  const { paths, before } = await usedFolder();
  const baseline = { epoch: before.epoch, ...tallyAt(before, H1, 1) };
  const counters = (await work(paths, 2)).read();
  const since = (baseline) => evidenceSince(counters, H1, 1, baseline);

  expect(since()).toEqual({ fires: 7, overrides: 0, usd: 7 });
  expect(since({ ...baseline, priced: pricedAt(before, H1, 1) })).toEqual({
    fires: 2,
    overrides: 0,
    usd: 2,
  });
  expect(since(baseline)).toEqual({ fires: 2, overrides: 0 });
});
