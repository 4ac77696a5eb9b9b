import type { Rule } from '../engine/rule.ts';
import { duplicateBash } from './h4-duplicate-bash.ts';
import { largeRead } from './h2-large-read.ts';
import { recursiveListing } from './h7-recursive-listing.ts';
import { redundantRead } from './h1-redundant-read.ts';
import { redundantSearch } from './h5-redundant-search.ts';
import { unscopedGitLog } from './h6-unscoped-git-log.ts';
import { unscopedTest } from './h3-unscoped-test.ts';

/** In order of precedence: the first proposal that passes the weight gate wins. */
export const RULES: readonly Rule<unknown>[] = [
  redundantRead,
  largeRead,
  unscopedTest,
  duplicateBash,
  redundantSearch,
  unscopedGitLog,
  recursiveListing,
];
