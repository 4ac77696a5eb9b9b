// The SDK's public types. They are shipped as they stand, so this file imports no library.
import type { CompressOptions, CompressReport } from './compress-types.ts';

/** Settings as in `config.json`. They win over that file's. */
export interface TurboConfig {
  telemetry_enabled?: boolean;
  telemetry_url?: string;
  telemetry_token?: string;
  sync_interval_seconds?: number;
  profile?: 'off' | 'standard' | 'saver' | 'max';
  heuristics?: Record<string, { enabled?: boolean; threshold?: number }>;
  exclude?: { tools?: string[]; commands?: string[]; paths?: string[] };
  prices?: Record<
    string,
    {
      input: number;
      output: number;
      cache_read?: number;
      cache_write_5m?: number;
      cache_write_1h?: number;
    }
  >;
}

export interface TurboOptions {
  /** The folder for counters, originals and the journal. The default is the CLI's. */
  home?: string;
  config?: TurboConfig;
  /** What `fetch` sends with. The default is the global `fetch`. */
  fetch?: typeof globalThis.fetch;
  /** Stages for `fetch` to run on each request, beside the rules. The default is none. */
  compress?: CompressOptions;
  onCompress?: (report: CompressReport) => void;
  /** Whether to sync in the background while in use. The default is true. */
  autoSync?: boolean;
}

export type HookEvent =
  | 'SessionStart'
  | 'UserPromptSubmit'
  | 'PreToolUse'
  | 'PostToolUse'
  | 'PostToolUseFailure'
  | 'PostToolBatch'
  | 'PreCompact'
  | 'PostCompact'
  | 'Stop'
  | 'SubagentStop'
  | 'SessionEnd';

export type HookCallback = (input: unknown) => Promise<object>;

export interface TurboParams {
  /** 0 until params have been pulled from a server. */
  version: number;
  heuristics: Record<string, { enabled: boolean; weight: number; threshold: number }>;
}

export type TurboSyncResult =
  | { sent: true; server: string; params_version: number; params_changed: boolean }
  | { sent: false; reason: string };

export interface Turbo {
  /** For the Claude Agent SDK's `hooks` option. */
  readonly hooks: Record<HookEvent, { hooks: HookCallback[] }[]>;
  /** For the `fetch` option of `@anthropic-ai/sdk`. */
  readonly fetch: typeof globalThis.fetch;
  /** The params in force. */
  params(): TurboParams;
  /** Sends the counters and pulls params now. With no server, tunes locally. */
  sync(): Promise<TurboSyncResult>;
  /** Waits for any background sync, and writes what has been counted to disk. */
  flush(): Promise<void>;
}
