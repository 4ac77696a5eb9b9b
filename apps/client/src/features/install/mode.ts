import { obstacleToPlugin } from '../../agents/claude-code/plugin/obstacles.ts';
import type { Installed } from '../../agents/claude-code/settings/installed.ts';
import { canListPlugin } from '../../agents/claude-code/settings/plugin-entry.ts';
import { obstacleToProxy, type Env } from '../../agents/claude-code/settings/proxy-plan.ts';
import type { Mode } from '../../agents/claude-code/settings/record.ts';
import type { Paths } from '../../platform/paths.ts';
import { loadConfig } from '../../state/config/config.ts';
import { readEndpoint } from '../../state/endpoint.ts';

export interface ModeChoice {
  mode: Mode;
  /** The user chose it, so an upgrade keeps it. */
  isChosen: boolean;
  whyNoPlugin?: string;
  /** Why the upstream that the user has named does not turn the proxy on. */
  whyNoProxy?: string;
}

interface Asked {
  mode?: Mode;
  upstream?: string | null;
  shell: Env;
  /** The shell's variables, overridden by those of the user's settings. */
  env: Env;
}

/** The mode that the user asks for or chose earlier, or else the plugin wherever it can load. */
export function chooseMode(paths: Paths, found: Installed, asked: Asked): ModeChoice {
  if (asked.mode === 'plugin') return pluginOrFallback(paths, found, asked);
  if (asked.mode) return { mode: asked.mode, isChosen: true };
  const { record, baseUrlRemoved, hasBaseUrl } = found;
  const earlier = record?.mode_chosen && !baseUrlRemoved ? record.mode : undefined;
  // An upstream that the user has named is reached only through the proxy.
  const namedBefore =
    hasBaseUrl && !readEndpoint(paths)?.carried && loadConfig(paths).config.upstream_url;
  const wantsProxy = asked.upstream || namedBefore;
  const whyNoProxy = wantsProxy ? obstacleToProxy(paths, asked.env) : undefined;
  const chosen = earlier ?? (wantsProxy && !whyNoProxy ? 'proxy' : undefined);
  if (!chosen) return { ...pluginOrFallback(paths, found, asked), whyNoProxy };
  const whyNoPlugin = 'you chose another mode ("claude-turbo install --plugin" moves to it)';
  return { mode: chosen, isChosen: true, whyNoPlugin };
}

/** The default, which each install weighs afresh: a plugin that cannot load would do nothing, in silence. */
function pluginOrFallback(
  paths: Paths,
  { hasBaseUrl }: Installed,
  { shell, env }: Asked,
): ModeChoice {
  const whyNoPlugin = canListPlugin(paths)
    ? obstacleToPlugin(paths, shell)
    : `a list of plugin folders cannot hold ${paths.runtime}`;
  // Hooks alone cannot repeat the proxy's edits, so an install that has the proxy keeps it.
  const fallback = hasBaseUrl && !obstacleToProxy(paths, env) ? 'proxy' : 'hooks-only';
  return { mode: whyNoPlugin ? fallback : 'plugin', isChosen: false, whyNoPlugin };
}
