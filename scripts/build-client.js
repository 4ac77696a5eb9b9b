import { ensureInstalled } from './ensure-installed.js';

ensureInstalled({ project: '@claude-turbo/client' });
