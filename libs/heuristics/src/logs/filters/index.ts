import type { LogFilter } from '../filter.ts';
import { bun } from './bun.ts';
import { cargo } from './cargo.ts';
import { eslint } from './eslint.ts';
import { go } from './go.ts';
import { gradle } from './gradle.ts';
import { jest } from './jest.ts';
import { make } from './make.ts';
import { maven } from './maven.ts';
import { npm } from './npm.ts';
import { pip } from './pip.ts';
import { pnpm } from './pnpm.ts';
import { pytest } from './pytest.ts';
import { tsc } from './tsc.ts';
import { vitest } from './vitest.ts';

export const FILTERS: readonly LogFilter[] = [
  bun,
  cargo,
  eslint,
  go,
  gradle,
  jest,
  make,
  maven,
  npm,
  pip,
  pnpm,
  pytest,
  tsc,
  vitest,
];
