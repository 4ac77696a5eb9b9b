import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { Script } from 'node:vm';

// Compiling a bundle is a third of what it adds to Node's own start, and Node 20 caches none of that.
// A bundle that is run from here has no `import()`: it must `require` what lies outside it.

const SEAL_BYTES = 20;

/** V8 checks no more of the source than its length, and crashes on a cache that is damaged. */
const sealOf = (source: Buffer, code: Buffer) =>
  createHash('sha1')
    .update(process.version + process.arch)
    .update(source)
    .update(code)
    .digest();

function cachedCode(path: string, source: Buffer): Buffer | undefined {
  try {
    const stored = readFileSync(path);
    const code = stored.subarray(SEAL_BYTES);
    return sealOf(source, code).equals(stored.subarray(0, SEAL_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Runs `NAME.bundle.cjs` for the program `NAME.cjs`, from `NAME.cache` if that was made of this
 * bundle by this Node. Returns a function that gives the cache of all that has been compiled so far.
 */
export function runBundle(program: string): () => Buffer {
  const filename = program.replace(/cjs$/, 'bundle.cjs');
  const source = readFileSync(filename);
  const cachedData = cachedCode(program.replace(/cjs$/, 'cache'), source);
  const wrapped = `(function (require, __filename, __dirname) {${source.toString()}\n})`;
  const script = new Script(wrapped, { filename, cachedData });
  const run = script.runInThisContext() as (...commonJs: unknown[]) => void;
  run(createRequire(filename), filename, dirname(filename));
  return () => {
    const code = script.createCachedData();
    return Buffer.concat([sealOf(source, code), code]);
  };
}
