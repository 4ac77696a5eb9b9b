import { paramsSchema } from '@claude-turbo/model-params';
import * as z from 'zod/mini';
import type { Config } from '../config/config.ts';
import type { Paths } from '../../platform/paths.ts';
import { StateFile } from '../state-file.ts';

const schema = z.object({
  url: z.string(),
  etag: z.optional(z.string()),
  /** The server's public key, pinned when it was first seen. */
  key: z.optional(z.string()),
  /** As the server said it, which may be past what this release knows. Earlier releases do not keep it. */
  report_format: z.optional(z.int()),
  params: paramsSchema,
  /** The values of this version that could not be used. The last good ones stand in for them. */
  ignored: z.optional(z.array(z.string())),
});

/** The last good params from a server. */
export const fleetCopyFile = (paths: Paths) => new StateFile(paths, paths.fleetParams, schema);

/** A copy from another server than the configured one does not count. */
export function readFleetCopy(paths: Paths, config: Config) {
  const copy = fleetCopyFile(paths).read();
  return copy?.url === config.telemetry_url ? copy : undefined;
}

/** The newest report format that the configured server is known to take. */
export function knownReportFormat(paths: Paths, config: Config): number {
  return readFleetCopy(paths, config)?.report_format ?? 1;
}

export function describeIgnored(ignored: readonly string[]): string {
  return `Ignored as out of bounds: ${ignored.join(', ')}. The last good values stand in, and the rest of the params apply.`;
}
