import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Packs the built client and installs it into an empty prefix, as a user would. */
export function packAndInstall(folder: string) {
  const npm = (...args: string[]) =>
    execFileSync(
      'npm',
      [...args, '--offline', '--no-update-notifier', '--no-audit', '--loglevel=error'],
      {
        cwd: ROOT,
        env: { PATH: process.env.PATH, HOME: folder },
      },
    );
  npm('pack', '--ignore-scripts', '--pack-destination', folder);
  const tarball = readdirSync(folder).find((name) => name.endsWith('.tgz')) ?? '';
  npm('install', '--global', '--prefix', join(folder, 'prefix'), join(folder, tarball));
  return { tarball: join(folder, tarball), bin: join(folder, 'prefix', 'bin', 'claude-turbo') };
}

export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), 'claude-turbo-package-'));
  const { tarball, bin } = packAndInstall(folder);
  Object.assign(process.env, { CLIENT_TARBALL: tarball, PACKED_CLIENT: bin });
  return () => rmSync(folder, { recursive: true, force: true });
}
