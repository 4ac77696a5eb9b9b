import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { chownToAccount, type LaunchPlan } from './launch-plan.ts';

export const SUPERUSER = 'claude_turbo';
const PASSWORD_FILE = 'claude-turbo-password';

export function createDataDir(dataDir: string): void {
  const created = mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  // The default folder is inside the checkout.
  if (created) writeFileSync(join(dataDir, '.gitignore'), '*\n');
}

/** Creates the cluster if there is none, and returns its password. */
export function ensureCluster(cluster: string, plan: LaunchPlan): string {
  if (!existsSync(cluster)) createCluster(cluster, plan);
  chownToAccount(cluster, plan);
  return readFileSync(join(cluster, PASSWORD_FILE), 'utf8');
}

/** Works under another name until it is done, so that a crash leaves no half-made cluster. */
function createCluster(cluster: string, plan: LaunchPlan): void {
  const draft = mkdtempSync(`${cluster}-new-`);
  const password = randomBytes(24).toString('hex');
  try {
    chownToAccount(draft, plan);
    const run = (program: string, args: string[], input?: string) => {
      const result = spawnSync(join(plan.bin, program), args, {
        ...plan.account,
        cwd: draft,
        env: { ...process.env, LC_ALL: 'C' },
        encoding: 'utf8',
        input,
      });
      if (result.status === 0) return;
      throw new Error(`${program} failed: ${result.error?.message ?? result.stderr.trim()}`);
    };
    const data = ['-D', plan.dataPath(draft)];
    run('initdb', [...data, '-U', SUPERUSER, '--auth=reject', '--encoding=UTF8', '--no-locale']);
    // The password goes through stdin, since initdb could not read a password file under a private folder.
    const setPassword = `ALTER ROLE ${SUPERUSER} PASSWORD '${password}'\n`;
    run('postgres', ['--single', ...data, '-c', 'exit_on_error=on', 'postgres'], setPassword);
    writeFileSync(join(draft, 'pg_hba.conf'), 'host all all 127.0.0.1/32 scram-sha-256\n', {
      flush: true,
    });
    writeFileSync(join(draft, PASSWORD_FILE), password, { mode: 0o600, flush: true });
    renameSync(draft, cluster);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
