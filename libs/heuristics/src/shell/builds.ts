import { unwrap } from './programs.ts';

/** Programs that give a verdict, and fetch nothing. */
const CHECKS = [
  /^(tsc|vue-tsc|eslint|stylelint|mypy|pyright|flake8|pylint|shellcheck|staticcheck)( |$)/,
  /^(ruff check|biome (check|lint)|golangci-lint run|go vet|cargo (check|clippy))( |$)/,
  /^(prettier|black|ruff format|cargo fmt) (.* )?--check( |$)/,
];

/** These may also fetch dependencies, so only a success is known to repeat. */
const BUILDS = [
  /^(go|cargo|dotnet) build( |$)/,
  /^(npm run|(pnpm|yarn|bun)( run)?) (build|compile|lint|typecheck|type-check|tsc)$/,
  /^make( -j\d*)?( (all|build|lint))?$/,
];

const CHANGES_OR_WATCHES = /^(-w|--watch.*|--fix.*|--write|--clean|--force|--init)$/;

/**
 * Node's tools find their packages and settings by walking up from the project. The others also
 * read an environment, a module cache or a toolchain that only the shell could tell us of.
 */
const NODE_TOOL = /^(tsc|vue-tsc|eslint|stylelint|biome|prettier)$/;

export const readsOnlyProject = (argv: readonly string[]) =>
  buildKind(argv) === 'check' && NODE_TOOL.test(unwrap(argv)[0] ?? '');

/** The name of the script in package.json that a build runs. */
export function packageScriptOf(argv: readonly string[]): string | undefined {
  const isScript = /^(npm|pnpm|yarn|bun)$/.test(argv[0] ?? '') && buildKind(argv) === 'build';
  return isScript ? argv.at(-1) : undefined;
}

export function buildKind(argv: readonly string[]): 'check' | 'build' | undefined {
  const words = unwrap(argv);
  if (words.some((word) => CHANGES_OR_WATCHES.test(word))) return undefined;
  const line = words.join(' ');
  if (CHECKS.some((pattern) => pattern.test(line))) return 'check';
  return BUILDS.some((pattern) => pattern.test(line)) ? 'build' : undefined;
}
