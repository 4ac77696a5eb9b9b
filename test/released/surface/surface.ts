import { commandsAndFlags } from './commands.ts';
import { configKeys } from './config-keys.ts';
import { daemonRoutes } from './daemon-routes.ts';
import { clientVariables, serverVariables } from './environment.ts';
import { jsonKeys } from './json-keys.ts';
import { mcpTools } from './mcp-tools.ts';
import { sdkExports } from './sdk-exports.ts';
import { serverRoutes } from './server-routes.ts';

/** Each part of the public surface, with the function that asks a build for its names. */
export const SURFACE = {
  'commands and flags': commandsAndFlags,
  'config keys': configKeys,
  'JSON keys': jsonKeys,
  'SDK exports': sdkExports,
  'MCP tools': mcpTools,
  'daemon routes': daemonRoutes,
  'client variables': clientVariables,
  'server routes': serverRoutes,
  'server variables': serverVariables,
};
