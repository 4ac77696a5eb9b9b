import type { Turbo, TurboOptions } from './api-types.ts';
import type { Compress } from './compress-types.ts';
import { compress as runStages } from './compress.ts';
import { embed } from './turbo.ts';

/** Hooks for the Claude Agent SDK, a `fetch` for Anthropic's and OpenAI's SDKs, and sync. No daemon is needed. */
export function createTurbo(options: TurboOptions = {}): Turbo {
  return embed(options);
}

/** Runs stages over a conversation or a whole request, and reports on each. It keeps no state. */
export const compress: Compress = runStages;
