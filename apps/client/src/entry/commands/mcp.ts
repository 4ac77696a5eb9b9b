import { createRequire } from 'node:module';
import { join } from 'node:path';
import type { Command } from 'commander';
import { ownFolder } from '../../platform/programs.ts';

export function register(program: Command): void {
  program
    .command('mcp')
    .description('serve originals, stats and codebooks as MCP tools, over stdio')
    .addHelpText('after', '\nTo register it: claude mcp add claude-turbo -- claude-turbo mcp')
    .action(() => {
      // The MCP SDK is large, so it has a bundle of its own that no other command loads.
      createRequire(import.meta.filename)(join(ownFolder(), 'claude-turbo-mcp.cjs'));
    });
}
