import { ensureInstalled } from './ensure-installed.js';
import { loadEnv } from './load-env.js';

/** npm passes a signal to the shell that it ran us from, and some shells die without passing it on. */
function stopWithParent() {
  const parent = process.ppid;
  const watch = setInterval(() => {
    if (process.ppid === parent) return;
    clearInterval(watch);
    process.kill(process.pid, 'SIGTERM');
  }, 200);
}

if (process.env.npm_lifecycle_event === 'start') stopWithParent();
ensureInstalled({ project: '@claude-turbo/ingest' });
// After the install, so that no package's install script is handed the tokens.
loadEnv();
await import(new URL('../apps/ingest/dist/main.js', import.meta.url).href);
