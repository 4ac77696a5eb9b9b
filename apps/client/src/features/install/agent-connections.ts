import { existsSync, realpathSync, rmdirSync, rmSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { OUR_FILE, type Connector, type Install } from '../../agents/connector.ts';
import { CONNECTORS } from '../../agents/connectors.ts';
import { readIfPresent, rewriteUserFile, writeAtomically } from '../../platform/files/files.ts';
import { readTextFile } from '../../platform/files/json-file.ts';
import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';
import { readConnections, writeConnection, type Connection } from '../../state/connected-agents.ts';
import type { Endpoint } from '../../state/endpoint.ts';
import type { Rollback } from './rollback.ts';

type ConfigEdits = NonNullable<Connector['config']>;

/** The agent's config after an edit, which is not written yet. Undefined for one whose config we leave alone. */
function editedConfig<Edit extends { text: string }>(
  { config }: Connector,
  install: Install,
  edit: (edits: ConfigEdits, text: string) => Edit,
) {
  if (!config) return undefined;
  const path = config.path(install);
  const file = readTextFile(path);
  try {
    const edited = edit(config, file.text);
    const isChanged = edited.text !== file.text;
    return { ...edited, path, isChanged, bytes: file.encode(edited.text) };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new UserError(`${path} was not changed: ${error.message}. Mend it and try again.`);
  }
}

/** The file through which an agent is connected. */
const mainFileOf = (connector: Connector, install: Install) =>
  connector.config?.path(install) ?? filesOf(connector, install)[0]?.[0] ?? '';

function filesOf(connector: Connector, install: Install): [path: string, content: string][] {
  const files = Object.entries(connector.files?.(install) ?? {});
  return files.map(([name, content]) => [resolve(connector.folder(install), name), content]);
}

const isOurs = (path: string) => readIfPresent(path)?.toString().startsWith(OUR_FILE);

/** The path and those of its folders that do not exist, the deepest first. */
const missing = (path: string): string[] =>
  existsSync(path) ? [] : [path, ...missing(dirname(path))];

function variablesOf({ variables }: Connector, { env }: Install): Record<string, string> {
  return Object.fromEntries(
    variables.flatMap((name) => (env[name] ? [[name, resolve(env[name])]] : [])),
  );
}

/** Works out the whole change before anything is written, so that a faulty config stops it early. */
export function planConnection(connector: Connector, given: Install, endpoint: Endpoint) {
  const install = { ...given, env: variablesOf(connector, given) };
  const earlier = readConnections(install.paths)[connector.id];
  const earlierFile = earlier && mainFileOf(connector, { ...install, env: earlier.env });
  if (earlierFile && earlierFile !== mainFileOf(connector, install)) {
    throw new UserError(
      `${connector.name} is connected through ${earlierFile}. Run "claude-turbo uninstall --agent ${connector.id}" first.`,
    );
  }
  const files = filesOf(connector, install);
  const [module] = files[0] ?? [];
  if (module !== undefined && isOurs(module) === false) {
    throw new UserError(`${module} is not ours, so it was left alone. Move it and try again.`);
  }

  const config = editedConfig(connector, install, (edits, text) =>
    edits.add(edits.remove(text, earlier ?? {}), install, endpoint),
  );
  const made = [config?.path ?? [], files.map(([path]) => dirname(path))].flat().flatMap(missing);
  const connection: Connection = {
    env: install.env,
    made_objects: config?.made_objects ?? [],
    made_paths: [...new Set([...(earlier?.made_paths ?? []), ...made])],
    upstream: config?.upstream,
  };
  return { connection, files, config };
}

/** Returns the file through which the agent is now connected. */
export function connect(
  connector: Connector,
  install: Install,
  endpoint: Endpoint,
  rollback: Rollback,
): string {
  const { connection, files, config } = planConnection(connector, install, endpoint);
  rollback.add(() => removeIfEmpty(connection.made_paths));
  rollback.protect(install.paths.agents);
  writeConnection(install.paths, connector.id, connection);
  for (const [path, content] of files) {
    rollback.protect(path);
    writeAtomically(path, content);
  }
  if (config?.isChanged) {
    rollback.protect(config.path);
    rewriteUserFile(config.path, config.bytes);
  }
  return mainFileOf(connector, install);
}

/** Works without our record too. Returns the file through which the agent was connected, if it was. */
export function disconnect(connector: Connector, given: Install): string | undefined {
  const known = readConnections(given.paths)[connector.id];
  const install = { ...given, env: known?.env ?? given.env };
  const main = mainFileOf(connector, install);
  // An agent that was never connected is none of our business, whatever state its config is in.
  if (!known && !mentionsUs(main)) return undefined;

  const config = editedConfig(connector, install, (edits, text) => ({
    text: edits.remove(text, known ?? {}),
  }));
  if (config?.isChanged) {
    const wasMissing = config.text === '' && known?.made_paths.includes(config.path);
    if (wasMissing) rmSync(realpathSync(config.path));
    else rewriteUserFile(config.path, config.bytes);
  }
  const files = filesOf(connector, install).map(([path]) => path);
  const hasOurFiles = files[0] !== undefined && isOurs(files[0]) !== false;
  if (hasOurFiles) for (const file of files) rmSync(file, { force: true });
  removeIfEmpty(known?.made_paths ?? []);
  if (known) writeConnection(install.paths, connector.id, undefined);
  return known || config?.isChanged || hasOurFiles ? main : undefined;
}

function mentionsUs(path: string): boolean {
  try {
    return readTextFile(path).text.includes('claude-turbo');
  } catch {
    return false;
  }
}

function removeIfEmpty(folders: readonly string[]): void {
  for (const folder of folders.toSorted((a, b) => b.length - a.length)) {
    try {
      rmdirSync(folder);
    } catch {
      // The agent has put something of its own there.
    }
  }
}

/** The connected agents, each with whether our part of its setup is still there. */
export function connectedAgents(paths: Paths) {
  const connections = readConnections(paths);
  return CONNECTORS.flatMap((connector) => {
    const connection = connections[connector.id];
    if (!connection) return [];
    const install = { paths, env: connection.env };
    const file = mainFileOf(connector, install);
    return { connector, install, file, isInPlace: isInPlace(connector, install) };
  });
}

function isInPlace(connector: Connector, install: Install): boolean {
  const { config } = connector;
  try {
    const hasFiles = filesOf(connector, install).every(([path]) => existsSync(path));
    return hasFiles && (config?.isIn(readTextFile(config.path(install)).text) ?? true);
  } catch {
    return false;
  }
}

/** The agents that seem to be on this machine, and are not connected. */
export function unconnectedAgents(install: Install): string[] {
  const connections = readConnections(install.paths);
  const programFolders = (install.env.PATH ?? '').split(delimiter).filter(Boolean);
  return CONNECTORS.filter((connector) => {
    const programs = programFolders.map((folder) => join(folder, connector.id));
    return !connections[connector.id] && [connector.folder(install), ...programs].some(existsSync);
  }).map(({ id }) => id);
}
