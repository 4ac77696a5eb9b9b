import { openAiModel } from './openai-prices.ts';

/** The usual figure for prose. Logs and code are denser, so a saving errs on the low side. */
const OPENAI_BYTES_PER_TOKEN = 4;
const OLDER_BYTES_PER_TOKEN = 2.9;
const NEWER_BYTES_PER_TOKEN = 2.2;

/** Claude's tokenizer changed with version 4.7. An unknown model is taken to be a current one. */
export function bytesPerToken(model: string | undefined): number {
  const version = /claude-(?:[a-z]+-)?(\d)(?:[-.](\d)(?!\d))?/.exec(model ?? '');
  if (!version) return openAiModel(model ?? '') ? OPENAI_BYTES_PER_TOKEN : NEWER_BYTES_PER_TOKEN;
  const tenths = Number(version[1]) * 10 + Number(version[2] ?? 0);
  return tenths <= 46 ? OLDER_BYTES_PER_TOKEN : NEWER_BYTES_PER_TOKEN;
}

/** An estimate: no offline tokenizer matches current models, so this is calibrated on real usage. */
export function estimateTokens(bytes: number, model: string | undefined): number {
  return Math.round(bytes / bytesPerToken(model));
}
