import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { readOrNothing } from '../../agents/claude-code/settings/other-settings.ts';
import { hasMarketplacePlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { asFields, asText } from '../../platform/json-values.ts';
import { isWithin, type Paths } from '../../platform/paths.ts';
import { PLUGIN_NAME, PROGRAMS } from '../../platform/program-names.ts';
import { isNewer, VERSION } from '../../platform/version.ts';

/** The module gives the whole start five seconds. */
const TIMEOUT_MS = 4000;

/**
 * An installed plugin hides one of the same name from a marketplace, so Claude Code never runs that
 * one. If it is newer, this runs its starter, which upgrades the folder and the daemon in its own way.
 */
export function upgradeFromMarketplace(paths: Paths): void {
  const folder = newerCopy(paths);
  if (folder === undefined || !hasMarketplacePlugin(paths)) return;
  spawnSync(process.execPath, [join(folder, PROGRAMS.starter), paths.instance], {
    stdio: 'ignore',
    timeout: TIMEOUT_MS,
    windowsHide: true,
  });
}

/** A copy that was installed for another project does not count. */
function newerCopy(paths: Paths): string | undefined {
  const { plugins } = readOrNothing(join(paths.claude, 'plugins', 'installed_plugins.json'));
  const copies = asFields(plugins)?.[`${PLUGIN_NAME}@claude-turbo`];
  const newer = (Array.isArray(copies) ? copies : []).map(asFields).find((copy) => {
    const project = asText(copy?.projectPath);
    const appliesHere = project === undefined || isWithin(project, process.cwd());
    return appliesHere && isNewer(asText(copy?.version) ?? '', VERSION);
  });
  return asText(newer?.installPath);
}
