import { unwrap } from './programs.ts';

/** Programs whose verdict depends on the project's files alone. */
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

export function buildKind(argv: readonly string[]): 'check' | 'build' | undefined {
  const words = unwrap(argv);
  if (words.some((word) => CHANGES_OR_WATCHES.test(word))) return undefined;
  const line = words.join(' ');
  if (CHECKS.some((pattern) => pattern.test(line))) return 'check';
  return BUILDS.some((pattern) => pattern.test(line)) ? 'build' : undefined;
}
