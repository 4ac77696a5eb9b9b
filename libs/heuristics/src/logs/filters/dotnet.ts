import type { LogFilter } from '../filter.ts';

export const dotnet: LogFilter = {
  command: /^dotnet (?:build|test|restore|publish|pack)\b/,
  signature: /^ +Determining projects to restore|^(?:Passed|Failed)! +- Failed: /,
  passes: [/^ +Passed \S.* \[[^\]]+\]$/],
  noise: [
    /^ +(?:Determining projects to restore|All projects are up-to-date|Restored \S+proj )/,
    /^ +\S+ -> \S+\.dll$/,
    /^(?:Starting test execution|Copyright \([cC]\) Microsoft|VSTest version )/,
  ],
  frames: [/^ +at (?:System|Xunit|NUnit|Microsoft\.VisualStudio)\./],
  warnings: { line: /^.*: warning ([A-Z]+\d+): /, error: /^.*: error [A-Z]+\d+: / },
};
