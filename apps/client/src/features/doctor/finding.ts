import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import type { Paths } from '../../platform/paths.ts';
import type { LoadedConfig } from '../../state/config/config.ts';

export interface Setting {
  paths: Paths;
  loaded: LoadedConfig;
  shell: Env;
  cwd: string;
}

export interface Finding {
  /** A stable name for the kind of trouble. */
  id: string;
  /** An error keeps claude-turbo or Claude Code from working. A warning may be intended. */
  severity: 'error' | 'warning';
  problem: string;
  fix: string;
}

export const REINSTALL = 'Run "claude-turbo install".';

const finding = (severity: Finding['severity']) => (id: string, problem: string, fix: string) =>
  ({ id, severity, problem, fix }) satisfies Finding;

export const error = finding('error');
export const warning = finding('warning');
