import { spawnSync } from 'node:child_process';
import { chmodSync, cpSync, lchownSync, mkdtempSync, readdirSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { StartupError } from '../config/startup-error.ts';
import { installedBinaries } from './binaries.ts';

interface Account {
  uid: number;
  gid: number;
}

export interface LaunchPlan {
  bin: string;
  /** Who runs Postgres, when that is not the current user. */
  account?: Account;
  /** How Postgres, started inside the cluster's folder, names that folder. */
  dataPath(folder: string): string;
  /** Folders to remove once Postgres has stopped. */
  scratch: string[];
}

/**
 * Postgres refuses to run as root, and another account cannot pass through root's private folders.
 * We do not change their modes. The binaries are copied out for the length of the run. The data is
 * not moved: the child enters its folder before it drops root, and Linux then lets it use that
 * folder as /proc/self/cwd without checking its parents.
 */
export function planLaunch(dataDir: string, cluster: string): LaunchPlan {
  const installed = installedBinaries();
  const direct = { bin: join(installed, 'bin'), dataPath: (path: string) => path, scratch: [] };
  if (process.getuid?.() !== 0) return direct;

  const account = accountFor(cluster);
  const plan: LaunchPlan = { ...direct, account };
  if (!canReach(account, dataDir)) {
    if (process.platform !== 'linux') {
      throw new StartupError(
        `Postgres cannot run as root, and no other user can reach ${dataDir}. Run as an ordinary user, or choose another DATA_DIR.`,
      );
    }
    plan.dataPath = () => '/proc/self/cwd';
  }
  if (!canReach(account, join(plan.bin, 'postgres'))) {
    const copy = copyWithinReach(installed, account);
    plan.bin = join(copy, 'bin');
    plan.scratch = [copy];
  }
  return plan;
}

/** A new or a restored cluster is still owned by root, and Postgres would refuse it. */
export function chownToAccount(folder: string, { account }: LaunchPlan): void {
  if (!account || statSync(folder).uid === account.uid) return;
  for (const path of wholeTree(folder)) lchownSync(path, account.uid, account.gid);
}

function accountFor(cluster: string): Account {
  const owner = statSync(cluster, { throwIfNoEntry: false });
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  for (const name of ['postgres', 'nobody']) {
    const id = (flag: string) => Number(spawnSync('id', [flag, name], { encoding: 'utf8' }).stdout);
    const uid = id('-u');
    if (uid > 0) return { uid, gid: id('-g') };
  }
  throw new StartupError(
    'Postgres cannot run as root, and there is no "postgres" or "nobody" user. Run as an ordinary user, or set DATABASE_URL.',
  );
}

function canReach(account: Account, path: string): boolean {
  return spawnSync('test', ['-x', path], account).status === 0;
}

function copyWithinReach(installed: string, account: Account): string {
  const parent = [tmpdir(), '/tmp', '/var/tmp'].find((folder) => canReach(account, folder));
  if (parent === undefined) {
    throw new StartupError(
      'Postgres cannot run as root, and no other user can reach this checkout or a temporary folder. Run as an ordinary user, or set DATABASE_URL.',
    );
  }
  const copy = mkdtempSync(join(parent, 'claude-turbo-postgres-'));
  cpSync(installed, copy, { recursive: true, verbatimSymlinks: true });
  for (const path of wholeTree(copy)) chmodSync(path, 0o755);
  return copy;
}

function wholeTree(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return [...names.map((name) => join(folder, name)), folder];
}
