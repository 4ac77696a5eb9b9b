import { createHash } from 'node:crypto';
import { lstatSync, readdirSync, readFileSync, readlinkSync, realpathSync } from 'node:fs';
import { statSync, type Stats } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { isWithin, type ChangeQuery, type Scope } from '@claude-turbo/heuristics';
import { foldersAbove, repositoryOf, timeLimit } from './folders.ts';
import { dependenciesOf, outputsOf, outsideInputs, pathsNamedIn } from './outside-inputs.ts';

const MAX_READ_BYTES = 1024 * 1024;
/** File times come from a coarser clock than ours, and some file systems keep whole seconds. */
const CLOCK_SLACK_MS = 20;
const WHOLE_SECONDS_SLACK_MS = 2000;

/** Files here change without their times changing. */
const VIRTUAL = /^\/(proc|sys|dev)(\/|$)|^\/$/;
const CHECK_CACHE = /(\.tsbuildinfo|[\\/]\.(es|style)lintcache)$/;

const digest = (content: string | Buffer) => createHash('sha1').update(content).digest('base64');

function smallFile(path: string): Buffer | undefined {
  try {
    const stat = statSync(path);
    if (!stat.isFile() || stat.size > MAX_READ_BYTES || VIRTUAL.test(path)) return undefined;
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

export const fileText = (path: string) => smallFile(path)?.toString();

export function fileVersion(path: string): string | undefined {
  const content = smallFile(path);
  return content && digest(content);
}

/** A file that has been removed leaves no time behind, so which ones there are is noted. */
export function outsideVersion(scope: Scope, env = process.env): string | undefined {
  try {
    return digest(JSON.stringify(outsideInputs(scope, env)));
  } catch {
    return undefined;
  }
}

/**
 * Goes by ctime, which no program can set back, and which moves on a folder when an entry is added,
 * removed or renamed. No tree needs noting beforehand, so only a call that repeats pays for a walk.
 */
export function nothingChanged(query: ChangeQuery, env = process.env): boolean {
  try {
    const { read, installed } = outsideInputs(query, env);
    const tops = query.programs ? query.roots.map(repositoryOf) : query.roots;
    const walk = new Walk(query);
    return (
      [...tops, ...read].every((path) => walk.follow(path)) &&
      walk.coversAllNamed() &&
      installed.every((path) => walk.follow(path, false))
    );
  } catch {
    return false;
  }
}

/** Each method answers whether all that it looked at is unchanged, or throws if it cannot tell. */
class Walk {
  readonly #checkTime = timeLimit();
  readonly #trees: string[] = [];
  readonly #routes = new Set<string>();
  /** The files that a build reads, and that may name others. */
  readonly #read: string[] = [];
  readonly #outputs: string[];

  constructor(private readonly query: ChangeQuery) {
    this.#outputs = query.programs ? query.roots.flatMap(outputsOf) : [];
  }

  /** The way to a path, and all that lies under it. */
  follow(path: string, isRead = this.query.programs !== undefined): boolean {
    if (!this.#route(path)) return false;
    const real = realpathSync(path);
    if (this.#covers(real)) return true;
    this.#trees.push(real);
    return this.#tree(real, isRead);
  }

  coversAllNamed(): boolean {
    return this.#read.every((file) => {
      this.#checkTime();
      return pathsNamedIn(file).every((path) => this.#covers(path));
    });
  }

  #covers(path: string): boolean {
    return this.#trees.some((tree) => isWithin(path, tree));
  }

  /** A link on the way may point elsewhere now, or a folder may have been moved into its place. */
  #route(path: string): boolean {
    return [path, ...foldersAbove(path)].every((step) => {
      if (this.#routes.has(step)) return true;
      this.#routes.add(step);
      const stat = lstatSync(step);
      // A new entry sets both of a folder's times, and a move only its ctime.
      if (!stat.isSymbolicLink()) return this.#isOld(stat) || stat.ctimeMs === stat.mtimeMs;
      const target = resolve(realpathSync(dirname(step)), readlinkSync(step));
      return this.#isOld(stat) && this.#route(target);
    });
  }

  #tree(path: string, isRead: boolean): boolean {
    this.#checkTime();
    if (VIRTUAL.test(path)) return false;
    const stat = lstatSync(path);
    if (stat.isSymbolicLink()) {
      const needed = isRead ? dependenciesOf(realpathSync(path)) : [];
      return [path, ...needed].every((other) => this.follow(other, isRead));
    }
    if (stat.isFile()) {
      if (isRead) this.#read.push(path);
      return this.#isOld(stat, this.#isOutput(path));
    }
    if (!stat.isDirectory()) return false;

    const children = readdirSync(path).map((name) => join(path, name));
    // Making an output touches the folder that holds it.
    const isWritten = [path, ...children].some((entry) => this.#isOutput(entry));
    return (
      this.#isOld(stat, isWritten) &&
      children.every((child) => (isRead && basename(child) === '.git') || this.#tree(child, isRead))
    );
  }

  #isOutput(path: string): boolean {
    if (!this.query.programs) return false;
    return CHECK_CACHE.test(path) || this.#outputs.some((folder) => isWithin(path, folder));
  }

  #isOld({ ctimeMs }: Stats, isOutput = false): boolean {
    const { since, builtAt } = this.query;
    const limit = isOutput && builtAt !== undefined ? builtAt + CLOCK_SLACK_MS : since;
    return ctimeMs < limit - (ctimeMs % 1000 === 0 ? WHOLE_SECONDS_SLACK_MS : CLOCK_SLACK_MS);
  }
}
