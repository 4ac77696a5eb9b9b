import { ensureInstalled } from '../scripts/ensure-installed.js';

ensureInstalled({ project: '@claude-turbo/ingest' });
