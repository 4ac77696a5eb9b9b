import { join } from 'node:path';
import type { Paths } from '../platform/paths.ts';
import { PROGRAMS } from '../platform/program-names.ts';
import type { Connection } from '../state/connected-agents.ts';
import type { Endpoint } from '../state/endpoint.ts';
import type { PluginSetup } from './plugin-protocol.ts';

export interface Install {
  paths: Paths;
  env: NodeJS.ProcessEnv;
}

/** What an edit of the agent's config has to remember. */
type EditNotes = Partial<Pick<Connection, 'made_objects' | 'upstream'>>;

/** How one agent is set up to use us, and how that is undone. */
export interface Connector {
  /** Also the name of its program. */
  id: string;
  name: string;
  /** A plugin works without the port, and a base URL does not. */
  through: 'plugin' | 'proxy';
  /** The variables that move its settings. */
  variables: string[];
  /** Where it keeps its settings. */
  folder(install: Install): string;
  /** Files of our own, by their paths in that folder. */
  files?(install: Install): Record<string, string>;
  config?: {
    path(install: Install): string;
    /** Both throw a `SyntaxError` that says what is wrong, for a text that they cannot edit. */
    add(text: string, install: Install, endpoint: Endpoint): { text: string } & EditNotes;
    remove(text: string, notes: EditNotes): string;
    isIn(text: string): boolean;
  };
  /** What the user should know after connecting it. */
  remark?: string;
}

/** The first line of a file that we put among an agent's. */
export const OUR_FILE = '// Written by claude-turbo. "claude-turbo uninstall" removes it.';

/** The start of a module that has `plugins` and `setup`. If the install is gone, the agent runs without us. */
export function pluginLoader({ paths }: Install): string {
  const setup: PluginSetup = { home: paths.home, claude: paths.claude, node: process.execPath };
  return `${OUR_FILE}
import { createRequire } from 'node:module';

const setup = ${JSON.stringify(setup)};
let plugins;
try {
  plugins = createRequire(import.meta.url)(${JSON.stringify(join(paths.runtime, PROGRAMS.agentPlugins))});
} catch {}
`;
}
