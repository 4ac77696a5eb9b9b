import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../rig/pack-client.ts';

const FOLDER = join(ROOT, '.cache', 'agents');
export const MODULES = join(FOLDER, 'node_modules');

export default function setup() {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new Error(
      'The agents are installed as Linux x64 programs, which this machine cannot run.',
    );
  }
  const wanted = join(import.meta.dirname, 'package.json');
  const done = join(FOLDER, 'installed.json');
  if (existsSync(done) && readFileSync(done).equals(readFileSync(wanted))) return;
  mkdirSync(FOLDER, { recursive: true });
  copyFileSync(wanted, join(FOLDER, 'package.json'));
  execFileSync('npm', ['install', '--ignore-scripts', '--no-audit', '--loglevel=error'], {
    cwd: FOLDER,
    stdio: 'inherit',
  });
  copyFileSync(wanted, done);
}
