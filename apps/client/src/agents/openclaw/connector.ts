import { join } from 'node:path';
import { addFirst, removeFrom, valueIn } from '../../platform/files/json5-edits.ts';
import { isObject } from '../../platform/json-values.ts';
import { pluginLoader, type Connector, type Install } from '../connector.ts';

const ID = 'claude-turbo';
const ENTRIES = ['plugins', 'entries'];
const ALLOWED = ['plugins', 'allow'];
const BLANK = '{}\n';

const folder = ({ paths, env }: Install) =>
  env.OPENCLAW_STATE_DIR || join(env.OPENCLAW_HOME || paths.user, '.openclaw');

const json = (value: object) => `${JSON.stringify(value, null, 2)}\n`;

function listIn(text: string, path: string[]): unknown[] {
  const value = valueIn(text, path);
  return Array.isArray(value) ? value : [];
}

/** The plugin lies in OpenClaw's own folder, since a config that names a missing one is refused. */
export const openClawConnector: Connector = {
  id: 'openclaw',
  name: 'OpenClaw',
  through: 'plugin',
  remark: 'If its gateway is running, restart it with "openclaw gateway restart".',
  variables: ['OPENCLAW_HOME', 'OPENCLAW_STATE_DIR', 'OPENCLAW_CONFIG_PATH'],
  folder,

  files: (install) => ({
    [`extensions/${ID}/index.js`]: `${pluginLoader(install)}
export default { id: '${ID}', register: (openclaw) => plugins?.openClaw(setup, openclaw) };
`,
    [`extensions/${ID}/package.json`]: json({
      name: ID,
      type: 'module',
      openclaw: { extensions: ['./index.js'] },
    }),
    [`extensions/${ID}/openclaw.plugin.json`]: json({
      id: ID,
      configSchema: { type: 'object' },
      activation: { onStartup: true },
      contracts: { agentToolResultMiddleware: ['openclaw'] },
    }),
  }),

  config: {
    path: (install) => install.env.OPENCLAW_CONFIG_PATH || join(folder(install), 'openclaw.json'),
    isIn: (text) => valueIn(text, [...ENTRIES, ID, 'enabled']) === true,

    add(original) {
      const isBlank = original.trim() === '';
      let text = isBlank ? BLANK + original : original;
      const made_objects: string[][] = isBlank ? [[]] : [];
      for (const path of [ENTRIES.slice(0, 1), ENTRIES]) {
        if (valueIn(text, path) !== undefined) continue;
        text = addFirst(text, path.slice(0, -1), path.at(-1), {});
        made_objects.unshift(path);
      }
      text = addFirst(text, ENTRIES, ID, { enabled: true });
      // An empty list allows every plugin, and would stop doing so with ours in it.
      if (listIn(text, ALLOWED).length > 0) text = addFirst(text, ALLOWED, undefined, ID);
      return { text, made_objects };
    },

    remove(edited, { made_objects = [] }) {
      if (edited.trim() === '') return edited;
      let text = removeFrom(edited, ENTRIES, ID);
      const allowed = listIn(text, ALLOWED);
      if (allowed.length > 1) text = removeFrom(text, ALLOWED, allowed.indexOf(ID));
      for (const path of made_objects) {
        const [value, key] = [valueIn(text, path), path.at(-1)];
        if (!isObject(value) || Object.keys(value).length > 0) continue;
        text = key ? removeFrom(text, path.slice(0, -1), key) : text.replace(BLANK, '');
      }
      return text;
    },
  },
};
