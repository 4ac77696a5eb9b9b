import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { newMachine } from '../../rig/machine.ts';
import { fixturePath, readFixture, withPlaceholders } from '../fixture-files.ts';

/** A notice names the path of its original, so the recorded sizes hold for one length of path. */
const HOME_LENGTH = 84;

export function machineWithPaddedHome(config = {}) {
  const parent = join(fs.realpathSync(tmpdir()), 'claude-turbo-test-XXXXXX/');
  if (parent.length >= HOME_LENGTH) throw new Error('Set TMPDIR to a shorter path for this test.');
  return newMachine({ config, homeName: 'h'.repeat(HOME_LENGTH - parent.length) });
}

export const placeholdersOf = (machine, { token, serverUrl }) => ({
  HOME: machine.home,
  PROJECT: machine.project,
  NODE: process.execPath,
  PORT: String(machine.port),
  API_URL: machine.api.url,
  HOOK_TOKEN: token,
  SERVER_URL: serverUrl,
});

const filesUnder = (folder) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(join(folder, name)).isFile())
    .sort();

/** Copies the client's folder and Claude Code's settings, but not the programs in runtime/. */
export function saveClientFolder(machine, version, placeholders) {
  const paths = filesUnder(machine.turboHome)
    .filter((name) => !name.startsWith('runtime/'))
    .map((name) => join(machine.turboHome, name));
  const times = {};
  for (const path of [...paths, machine.settingsPath]) {
    const name = relative(machine.home, path);
    const text = withPlaceholders(fs.readFileSync(path, 'utf8'), placeholders);
    machine.put(fixturePath(version, `client/home/${name}`), text);
    times[name] = new Date(fs.statSync(path).mtimeMs);
  }
  machine.put(fixturePath(version, 'client/modified-at.json'), times);
}

/**
 * A machine with the folder that a release left, and no daemon running. Files expire by their
 * times, so they get their old ones only with `withOldTimes`, for a test that starts no daemon.
 */
export async function restoreClientFolder(version, { withOldTimes = false } = {}) {
  const machine = await machineWithPaddedHome();
  const token = randomBytes(16).toString('hex');
  // The server is away: the stand-in answers 404 to a sync.
  const placeholders = placeholdersOf(machine, { token, serverUrl: `${machine.api.url}/away` });
  const fixture = (name) => readFixture(version, `client/${name}`, placeholders);

  for (const [name, time] of Object.entries(JSON.parse(fixture('modified-at.json')))) {
    const path = machine.put(join(machine.home, name), fixture(`home/${name}`));
    // The extra half millisecond keeps a rounding error from making it the millisecond before.
    const seconds = (Date.parse(time) + 0.5) / 1000;
    if (withOldTimes) fs.utimesSync(path, seconds, seconds);
  }
  const nextRequest = {
    ...JSON.parse(fixture('request-head.json')),
    body: fixture('request.json'),
  };
  return { machine, placeholders, fixture, nextRequest };
}
