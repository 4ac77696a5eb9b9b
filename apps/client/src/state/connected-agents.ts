import { rmSync } from 'node:fs';
import * as z from 'zod/mini';
import type { Paths } from '../platform/paths.ts';
import { StateFile } from './state-file.ts';

const connectionSchema = z.object({
  /** The variables that said where the agent keeps its settings. */
  env: z.record(z.string(), z.string()),
  /** The objects in its config file that we made, by their paths. */
  made_objects: z.array(z.array(z.string())),
  /** The config file and the folders that did not exist before. They go again if they are empty. */
  made_paths: z.array(z.string()),
  /** The base URL that ours has replaced. */
  upstream: z.optional(z.string()),
});

const schema = z.object({ agents: z.record(z.string(), connectionSchema) });

export type Connection = z.infer<typeof connectionSchema>;

const fileOf = (paths: Paths) => new StateFile(paths, paths.agents, schema);

/** The agents other than Claude Code that `install --agent` has connected, by id. */
export function readConnections(paths: Paths): Partial<Record<string, Connection>> {
  return fileOf(paths).read()?.agents ?? {};
}

/** The file exists only while an agent is connected. */
export function writeConnection(paths: Paths, id: string, connection: Connection | undefined) {
  const agents = { ...fileOf(paths).read()?.agents };
  if (connection) agents[id] = connection;
  else Reflect.deleteProperty(agents, id);
  if (Object.keys(agents).length > 0) fileOf(paths).write({ agents });
  else rmSync(paths.agents, { force: true });
}
