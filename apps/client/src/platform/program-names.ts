// The plugin's module shares these names, so this file imports nothing.

/** The bundles that make up the client. They always lie side by side. */
export const PROGRAMS = {
  cli: 'cli.cjs',
  // Service units and running supervisors start it by this name.
  daemon: 'claude-turbo-resident.cjs',
  wake: 'claude-turbo-wake.cjs',
  hook: 'claude-turbo-hook.cjs',
  statusLine: 'claude-turbo-status-line.cjs',
  starter: 'claude-turbo-starter.cjs',
  codexStarter: 'claude-turbo-codex.cjs',
  agentPlugins: 'claude-turbo-agent-plugins.cjs',
} as const;

/** The folder of one run of Claude Code, with nothing installed, starts with this. */
export const RUN_PREFIX = 'one-run-';

/** Claude Code keeps the names that start with "claude-" for Anthropic's own plugins. */
export const PLUGIN_NAME = 'turbo';

export const PLUGIN_ROUTE = '/claude-turbo/plugin/v1';
