import { anyHolds, type TestRunner } from './runner.ts';

const FAILURE = /^( *)--- FAIL: ((?:Test|Example|Fuzz)[\p{L}\p{N}_]*)(\/.*)? \([\d.]+s\)$/u;
const FAILED_PACKAGE = /^FAIL\t\S+\t[\d.]+s$/;
/** Go counts nothing, so a gap in its output could hide a failure. */
const CUT_SHORT_OR_GATED =
  /^(?:panic: |fatal error: |signal: |# |\*\*\* Test killed|-test\.shuffle)|DATA RACE|coverage: |\btruncated\b/;

/** A variable of the package, unless it is one of those that are never set again. */
const PACKAGE_STATE = /^var (?!_ |\w+ = (?:errors\.New|fmt\.Errorf|regexp\.MustCompile)\()/m;
const STATE_IN_TESTS = /\bfunc TestMain\(|\bos\.(?:Setenv|Unsetenv|Chdir)\(|\brand\.Seed\(/;
const WRITES_FILES = /\.(?:WriteFile|Create|OpenFile|Mkdir|MkdirAll)\(/;

export const goTest: TestRunner = {
  command: ['go', 'test'],
  wholeRunArgument: /^(\.|\.\/\.\.\.|-v|-short|-count=1)$/,
  report: /^--- FAIL: /,
  configName: /^go\.(mod|work)$/,
  sourceName: /\.go$/,

  failuresIn(lines) {
    const tests = new Set<string>();
    let inPackage = 0;
    let hasEnded = false;
    for (const line of lines) {
      const [, indent, name, subtest] = FAILURE.exec(line) ?? [];
      if (CUT_SHORT_OR_GATED.test(line)) return undefined;
      if (name !== undefined) {
        if (subtest === undefined ? indent !== '' : !tests.has(name)) return undefined;
        tests.add(name);
        inPackage++;
        hasEnded = false;
      } else if (line === 'FAIL') {
        // A test binary prints this only once all of its tests have run.
        hasEnded = true;
      } else if (FAILED_PACKAGE.test(line)) {
        if (inPackage === 0 || !hasEnded) return undefined;
        inPackage = 0;
      } else if (/--- FAIL|FAIL\t/.test(line)) {
        return undefined;
      }
    }
    const last = lines.findLast((line) => line !== '') ?? '';
    if (tests.size === 0 || inPackage > 0 || !/^FAIL(?:\t|$)/.test(last)) return undefined;
    return { tests: [...tests], files: [], args: ['-run', `^(${[...tests].join('|')})$`] };
  },

  canRunAlone(failures, { tests, sources }) {
    // A name selects its test in every package that has one.
    const isUnique = (name: string) =>
      tests.filter((file) => file.text().includes(`func ${name}(`)).length === 1;
    return (
      failures.tests.every(isUnique) &&
      !anyHolds([...tests, ...sources], PACKAGE_STATE) &&
      !anyHolds(tests, STATE_IN_TESTS) &&
      !tests.some((file) => WRITES_FILES.test(file.text()) && !file.text().includes('TempDir('))
    );
  },
};
