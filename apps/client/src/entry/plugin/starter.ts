import type { Started } from '../../agents/claude-code/plugin/protocol.ts';
import { PROGRAMS, RUN_PREFIX } from '../../platform/program-names.ts';
import type { Host } from './claude-code-api.ts';

const TIMEOUT_MS = 5000;
const NO_NODE = 'node-is-missing';

/** Our folder, and the folder whose daemon serves this copy of the plugin. They differ for one run. */
export async function locateFolders($: Host): Promise<{ home: string; instance: string }> {
  const root = $.plugin.root;
  const parentOf = (path: string) => path.replace(/[\\/][^\\/]+$/, '');
  const name = root.slice(parentOf(root).length + 1);
  if (name.startsWith(RUN_PREFIX)) return { home: parentOf(parentOf(root)), instance: root };
  if (name === 'runtime') return { home: parentOf(root), instance: parentOf(root) };

  const user = (await $.env.get('USERPROFILE')) || (await $.env.get('HOME'));
  const home = (await $.env.get('CLAUDE_TURBO_HOME')) || `${user}/.claude-turbo`;
  return { home, instance: home };
}

/** Runs the program that starts the daemon if it is down. Without Node, it says so once. */
export async function runStarter($: Host): Promise<Started> {
  const { instance } = await locateFolders($);
  for (const node of await nodesToTry($, instance)) {
    const startedAt = Date.now();
    const argv = [node, `${$.plugin.root}/${PROGRAMS.starter}`, instance];
    const ran = await $.process.run(argv, { timeoutMs: TIMEOUT_MS }).catch(() => undefined);
    if (ran?.exitCode === 0) return JSON.parse(ran.stdout) as Started;
    if (Date.now() - startedAt >= TIMEOUT_MS) return {};
  }
  if (!(await $.store.get(NO_NODE))) {
    $.ui.log('claude-turbo is doing nothing, because it needs Node 20.19 or later on your PATH.');
    await $.store.set(NO_NODE, true);
  }
  return { standDown: true };
}

/** The Node that ran the install comes first, since a project's own may be too old. */
async function nodesToTry($: Host, instance: string): Promise<string[]> {
  try {
    const { node } = JSON.parse(await $.fs.read(`${instance}/install.json`)) as { node?: unknown };
    return typeof node === 'string' ? [node, 'node'] : ['node'];
  } catch {
    return ['node'];
  }
}
