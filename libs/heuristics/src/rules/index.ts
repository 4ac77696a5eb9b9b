import type { Rule } from '../engine/rule.ts';
import { logRule } from './d1-log.ts';
import { diffRule } from './d2-diff.ts';
import { jsonRule } from './d3-json.ts';
import { searchRule } from './d4-search.ts';
import { redundantRead } from './h1-redundant-read.ts';
import { largeRead } from './h2-large-read.ts';
import { unscopedTest } from './h3-unscoped-test.ts';
import { duplicateBash } from './h4-duplicate-bash.ts';
import { redundantSearch } from './h5-redundant-search.ts';
import { unscopedGitLog } from './h6-unscoped-git-log.ts';
import { recursiveListing } from './h7-recursive-listing.ts';
import { base64ImageRule } from './p2-base64-image.ts';
import { largeResultRule } from './p3-large-result.ts';

/** In order of precedence: the first proposal that passes the weight gate wins. */
export const RULES: readonly Rule<unknown>[] = [
  redundantRead,
  unscopedTest,
  duplicateBash,
  redundantSearch,
  diffRule,
  largeRead,
  unscopedGitLog,
  recursiveListing,
  base64ImageRule,
  jsonRule,
  searchRule,
  logRule,
  largeResultRule,
];
