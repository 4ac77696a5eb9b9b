import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DASHBOARD_FILES } from '../../shipped-files.ts';

const FOLDER = fileURLToPath(DASHBOARD_FILES);

const MEDIA_TYPES: Partial<Record<string, string>> = {
  '.css': 'text/css',
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.json': 'application/json',
  '.svg': 'image/svg+xml',
};

export interface Asset {
  body: Buffer;
  type: string;
  etag: string;
}

export function toAsset(name: string, body: Buffer): Asset {
  const type = MEDIA_TYPES[extname(name)] ?? 'application/octet-stream';
  const digest = createHash('sha256').update(body).digest('base64url');
  return { body, type: `${type}; charset=utf-8`, etag: `"${digest}"` };
}

/** The files are read once, so that no name from a request ever reaches the file system. */
export function loadAssets(): Map<string, Asset> {
  const files = readdirSync(FOLDER, { withFileTypes: true }).filter((entry) => entry.isFile());
  return new Map(files.map(({ name }) => [name, toAsset(name, readFileSync(join(FOLDER, name)))]));
}
