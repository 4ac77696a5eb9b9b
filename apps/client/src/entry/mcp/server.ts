import { readFileSync } from 'node:fs';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import * as z from 'zod/mini';
import { lineRange, pointInTime } from '../../platform/terminal/option-values.ts';
import { findOriginal, selectFrom } from '../../state/originals/lookup.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { gatherStats } from '../../features/stats/stats.ts';
import { describeStats } from '../../features/stats/text.ts';
import type { Paths } from '../../platform/paths.ts';
import { messageOf } from '../../platform/user-error.ts';
import { VERSION } from '../../platform/version.ts';
import { PAGE_SIZE, pageOf } from './pages.ts';
import { checkRedundancy, compressIdentity, deriveCodebook } from './word-tools.ts';

const MAX_TEXTS = 20;
const ERROR_LENGTH = 2000;

const optionalText = z.optional(z.string());
const boundedText = z.string().check(z.maxLength(PAGE_SIZE));
const annotations = { readOnlyHint: true };

/** A failure is bounded too, since its message may quote the input. */
async function answer(work: () => string | Promise<string>) {
  try {
    return { content: [{ type: 'text' as const, text: await work() }] };
  } catch (error) {
    const text = messageOf(error).slice(0, ERROR_LENGTH);
    return { content: [{ type: 'text' as const, text }], isError: true };
  }
}

/** Every word of these schemas is paid for in each request that carries them. */
export function createMcpServer(paths: Paths, project: string): McpServer {
  const server = new McpServer({ name: 'claude-turbo', version: VERSION });

  server.registerTool(
    'expand',
    {
      description:
        'Get the original of a shortened result. id: the path in its notice, or "latest". lines: "10:40". around: text to find.',
      inputSchema: {
        id: z.string(),
        lines: optionalText,
        around: optionalText,
        offset: z.optional(z.number().check(z.minimum(0))),
      },
      annotations,
    },
    ({ id, lines, around, offset = 0 }) =>
      answer(() => {
        const original = readFileSync(findOriginal(paths, id).path, 'utf8');
        const selection = { lines: lines ? lineRange(lines) : undefined, around };
        return pageOf(selectFrom(original, selection), Math.floor(offset));
      }),
  );

  server.registerTool(
    'stats',
    {
      description: 'Usage and net savings. since: "7d" or a date.',
      inputSchema: { since: optionalText },
      annotations,
    },
    ({ since }) =>
      answer(async () => {
        // Asking makes the daemon save what it has counted.
        await askDaemon(paths, 'status');
        const stats = gatherStats(paths, since ? pointInTime(since) : undefined);
        return describeStats(stats, { by: 'rule', isSubscriber: false, limits: undefined })
          .filter(Boolean)
          .join('\n')
          .slice(0, PAGE_SIZE);
      }),
  );

  server.registerTool(
    'derive_codebook',
    {
      description: 'Preview the key=value form of CLAUDE.md.',
      inputSchema: { scope: z.optional(z.enum(['project', 'global'])) },
      annotations,
    },
    ({ scope = 'project' }) => answer(() => deriveCodebook(paths, project, scope)),
  );

  server.registerTool(
    'compress_identity',
    {
      description: 'Get the key=value form of an identity or instruction text.',
      inputSchema: { text: boundedText },
      annotations,
    },
    ({ text }) => answer(() => compressIdentity(text)),
  );

  server.registerTool(
    'check_redundancy',
    {
      description: 'Find instructions repeated in texts and, unless claude_md is false, CLAUDE.md.',
      inputSchema: {
        texts: z.optional(z.array(boundedText).check(z.maxLength(MAX_TEXTS))),
        claude_md: z.optional(z.boolean()),
      },
      annotations,
    },
    ({ texts = [], claude_md = true }) =>
      answer(() => checkRedundancy(paths, project, texts, claude_md)),
  );

  return server;
}
