import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { locatePaths } from '../../apps/client/src/platform/paths.ts';

/** A folder that lasts for one test, and the client's paths with it as the home folder. */
export function scratchHome() {
  const root = realpathSync(mkdtempSync(join(tmpdir(), 'claude-turbo-unit-')));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const put = (name, content = '') => {
    const path = name.startsWith(root) ? name : join(root, name);
    mkdirSync(dirname(path), { recursive: true });
    const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(path, isRaw ? content : JSON.stringify(content));
    return path;
  };
  return { root, put, paths: locatePaths({ HOME: root }) };
}
