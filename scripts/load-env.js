import { readFileSync } from 'node:fs';
import { parseEnv } from 'node:util';

/** Node ends a value at such a "#" and Compose does not, so a token would silently be cut short. */
const HASH_IN_BARE_VALUE = /^[ \t]*(?:export +)?(\w+) *=(?: *[^\s#"'`]\S*)?#/gm;

/** Adds the settings in the checkout's `.env` to the environment. A variable that is set already wins. */
export function loadEnv() {
  const text = readEnvFile();
  if (text === undefined) return;
  for (const [, name] of text.matchAll(HASH_IN_BARE_VALUE)) {
    fail(`${name} in .env holds a "#", which would start a comment. Put the value in quotes.`);
  }
  for (const [name, value] of Object.entries(parseEnv(text))) process.env[name] ??= value;
  console.log('Read the settings in .env.');
}

function readEnvFile() {
  try {
    const bytes = readFileSync(new URL('../.env', import.meta.url));
    // Windows PowerShell writes UTF-16. The decoder drops a byte order mark.
    const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
    // Node's parser misreads a bare CR, and loses the setting after a line of spaces.
    const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/);
    return lines.map((line) => (line.trim() === '' ? '' : line)).join('\n');
  } catch (error) {
    const { code, message } = /** @type {NodeJS.ErrnoException} */ (error);
    if (code !== 'ENOENT') fail(`Cannot read .env: ${message}`);
    return undefined;
  }
}

/** @param {string} message */
function fail(message) {
  console.error(message);
  process.exit(1);
}
