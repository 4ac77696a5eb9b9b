import { join } from 'node:path';
import { pluginLoader, type Connector } from '../connector.ts';

/** OpenCode loads whatever lies in its plugins folder, so its config is not touched. */
export const openCodeConnector: Connector = {
  id: 'opencode',
  name: 'OpenCode',
  through: 'plugin',
  variables: ['XDG_CONFIG_HOME'],
  folder: ({ paths, env }) => join(env.XDG_CONFIG_HOME || join(paths.user, '.config'), 'opencode'),
  files: (install) => ({
    'plugins/claude-turbo.js': `${pluginLoader(install)}
export const ClaudeTurbo = async (opencode) => plugins?.openCode(setup, opencode) ?? {};
`,
  }),
};
