import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { installedMachine } from './machine.ts';

const LEFT_BY_WORK = [
  'counters.json',
  'levers.json',
  'habits.json',
  'local-tuning.json',
  'ledger',
  'originals',
];

/**
 * An `installedMachine` for one test file, whose tests take turns on one install where they can,
 * since installing is much of what a short test costs. Each finds an empty project, no transcript
 * and nothing counted. One that has changed the install, or stopped it, leaves the next a new one.
 */
export function sharedMachines(flags = []) {
  const endings = [];
  afterAll(() => Promise.all(endings.map((end) => end())));
  let shared;

  const installOf = ({ settingsPath }) =>
    fs.existsSync(settingsPath) && fs.readFileSync(settingsPath, 'utf8');

  return async ({ config = {}, ...ownInstall } = {}) => {
    if (Object.keys(ownInstall).length > 0 || config.profile) {
      return installedMachine({ config, flags, ...ownInstall });
    }
    const isIntact = shared && installOf(shared.machine) === shared.install;
    if (!isIntact || !(await shared.machine.pid())) {
      const machine = await installedMachine({ flags, onEnd: (end) => endings.push(end) });
      const configPath = join(machine.turboHome, 'config.json');
      shared = {
        machine,
        install: installOf(machine),
        configPath,
        was: fs.readFileSync(configPath),
      };
    }

    const { machine, configPath, was } = shared;
    const leftovers = [
      ...LEFT_BY_WORK.map((name) => join(machine.turboHome, name)),
      ...fs.readdirSync(machine.project).map((name) => join(machine.project, name)),
      join(machine.home, '.claude/projects'),
    ];
    for (const path of leftovers) fs.rmSync(path, { recursive: true, force: true });
    machine.put(configPath, was);
    machine.configure(config);
    machine.api.reset();
    return machine;
  };
}
