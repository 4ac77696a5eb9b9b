import type { LogFilter } from '../filter.ts';
import { bun } from './bun.ts';
import { cargo } from './cargo.ts';
import { docker } from './docker.ts';
import { dotnet } from './dotnet.ts';
import { eslint } from './eslint.ts';
import { gh } from './gh.ts';
import { go } from './go.ts';
import { gradle } from './gradle.ts';
import { jest } from './jest.ts';
import { kubectl } from './kubectl.ts';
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
  docker,
  dotnet,
  eslint,
  gh,
  go,
  gradle,
  jest,
  kubectl,
  make,
  maven,
  npm,
  pip,
  pnpm,
  pytest,
  tsc,
  vitest,
];
