import { ensureInstalled } from './ensure-installed.js';

ensureInstalled({ project: '@claude-turbo/ingest' });
// In this process, so that signals reach the server itself.
await import(new URL('../apps/ingest/dist/main.js', import.meta.url).href);
