import { obstacleToPlugin } from '../../agents/claude-code/plugin/obstacles.ts';
import type { Installed } from '../../agents/claude-code/settings/installed.ts';
import { canListPlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import type { Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import type { Mode } from '../../agents/claude-code/settings/record.ts';
import type { Paths } from '../../platform/paths.ts';
import { loadConfig } from '../../state/config/config.ts';
import { readEndpoint } from '../../state/endpoint.ts';

export interface ModeChoice {
  mode: Mode;
  /** The user chose it, so an upgrade keeps it. */
  isChosen: boolean;
  whyNoPlugin?: string;
}

interface Asked {
  mode?: Mode;
  upstream?: string | null;
  shell: Env;
}

/** The mode that the user asks for or chose earlier, or else the plugin wherever it can load. */
export function chooseMode(paths: Paths, found: Installed, asked: Asked): ModeChoice {
  if (asked.mode) return { mode: asked.mode, isChosen: true };
  const { record, baseUrlRemoved, hasBaseUrl } = found;
  const earlier = record?.mode_chosen && !baseUrlRemoved ? record.mode : undefined;
  // An upstream that the user has named is reached only through the proxy.
  const namedBefore =
    hasBaseUrl && !readEndpoint(paths)?.carried && loadConfig(paths).config.upstream_url;
  const chosen = earlier ?? (asked.upstream || namedBefore ? 'proxy' : undefined);
  if (chosen === 'plugin') return { mode: chosen, isChosen: true };
  if (chosen) {
    const whyNoPlugin = 'you chose another mode ("claude-turbo install --plugin" moves to it)';
    return { mode: chosen, isChosen: true, whyNoPlugin };
  }

  const whyNoPlugin = canListPlugin(paths)
    ? obstacleToPlugin(paths, asked.shell)
    : `a list of plugin folders cannot hold ${paths.runtime}`;
  return { mode: whyNoPlugin ? 'hooks-only' : 'plugin', isChosen: false, whyNoPlugin };
}
