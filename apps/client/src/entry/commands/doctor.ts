import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { checkAgents } from '../../features/doctor/agent-checks.ts';
import { loadConfig } from '../../state/config/config.ts';
import { checkEventsArrive } from '../../features/doctor/event-check.ts';
import { checkRuntime } from '../../features/doctor/runtime-checks.ts';
import { checkSettings } from '../../features/doctor/settings-checks.ts';
import { locatePaths } from '../../platform/paths.ts';
import { JSON_FLAG, report, type JsonOption } from '../../platform/terminal/output.ts';

export function register(program: Command): void {
  program
    .command('doctor')
    .description('find what is wrong with the install, and say how to mend it')
    .option(...JSON_FLAG)
    .action(async (flags: JsonOption) => {
      const paths = locatePaths(process.env);
      const setting = { paths, loaded: loadConfig(paths), shell: process.env, cwd: process.cwd() };
      let findings = [...checkSettings(setting)];
      // Someone who has connected only another agent has not forgotten to install.
      const isForOthersOnly =
        existsSync(paths.agents) && findings.some(({ id }) => id === 'not-installed');
      if (isForOthersOnly) findings = [];
      for await (const finding of checkAgents(setting)) findings.push(finding);
      for await (const finding of checkRuntime(setting)) findings.push(finding);

      // An error that has been found already would stop the events too.
      if (!isForOthersOnly && findings.every(({ severity }) => severity !== 'error'))
        findings.push(...checkEventsArrive(setting));

      const ok = findings.every(({ severity }) => severity !== 'error');
      report(flags, { ok, findings }, [
        findings.length === 0 && 'Nothing is wrong.',
        ...findings.map(({ severity, problem, fix }) => `${severity}: ${problem}\n  ${fix}`),
      ]);
      if (!ok) process.exitCode = 1;
    });
}
