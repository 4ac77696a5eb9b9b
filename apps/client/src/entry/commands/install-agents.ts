import { CONNECTORS } from '../../agents/connectors.ts';
import { installAgents } from '../../features/install/install-agents.ts';
import type { Paths } from '../../platform/paths.ts';
import { report, type JsonOption } from '../../platform/terminal/output.ts';
import type { Config } from '../../state/config/config.ts';
import { nameOfAgent } from './agent-option.ts';

/** `install --agent`, for agents other than Claude Code. */
export async function connectAgents(
  paths: Paths,
  ids: string[],
  { upstream_url, ...config }: Partial<Config>,
  flags: JsonOption,
): Promise<void> {
  const connectors = CONNECTORS.filter(({ id }) => ids.includes(id));
  const changes = { ...config, openai_upstream_url: upstream_url };
  const result = await installAgents({ paths, env: process.env }, connectors, changes);
  report(flags, result, [
    ...result.agents.flatMap(({ id, through, file }, at) => [
      through === 'plugin'
        ? `Added the plugin to ${nameOfAgent(id)}, in ${file}.`
        : `Added a base URL on 127.0.0.1:${result.port} to ${file}.`,
      ...(connectors[at]?.remark ? [connectors[at].remark] : []),
    ]),
    result.hidden_by_http_proxy &&
      'Warning: your HTTP proxy may be sent requests for that address. Add 127.0.0.1 to NO_PROXY.',
    'New conversations get shorter command output. "claude-turbo stats --by agent" shows what that saves, and "claude-turbo uninstall" undoes this.',
  ]);
}
