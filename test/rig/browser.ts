import { existsSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

/** The path of a Chromium on PATH. Under REQUIRE_BROWSER=1, finding none is an error. */
export function findBrowser(): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) =>
    existsSync(path),
  );
  if (found) return found;
  const lack = `none of ${NAMES.join(', ')} is on PATH`;
  if (process.env.REQUIRE_BROWSER === '1') throw new Error(`REQUIRE_BROWSER=1, but ${lack}.`);
  console.warn(`Skipping the tests in a browser: ${lack}.`);
  return undefined;
}

/** A headless browser with a home of its own, which can reach nothing but 127.0.0.1. */
export async function startBrowser(
  executablePath: string,
): Promise<{ browser: Browser; stop(): Promise<void> }> {
  const home = await mkdtemp(join(tmpdir(), 'claude-turbo-browser-'));
  const browser = await chromium.launch({
    executablePath,
    env: { PATH: process.env.PATH, HOME: home },
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const stop = async () => {
    await browser.close();
    await rm(home, { recursive: true, force: true, maxRetries: 5 });
  };
  return { browser, stop };
}
