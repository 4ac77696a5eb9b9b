import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import { ownFolder } from '../resident/programs.ts';

export function registerMcp(program: Command): void {
  program
    .command('mcp')
    .description('serve originals, stats and codebooks as MCP tools, over stdio')
    .addHelpText('after', '\nTo register it: claude mcp add claude-turbo -- claude-turbo mcp')
    .action(async () => {
      // The MCP SDK is large, so it has a bundle of its own that no other command loads.
      await import(pathToFileURL(join(ownFolder(), 'claude-turbo-mcp.cjs')).href);
    });
}
