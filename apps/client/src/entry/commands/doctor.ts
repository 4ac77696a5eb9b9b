import type { Command } from 'commander';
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
      const findings = [...checkSettings(setting)];
      for await (const finding of checkRuntime(setting)) findings.push(finding);

      // An error that has been found already would stop the events too.
      if (findings.every(({ severity }) => severity !== 'error'))
        findings.push(...checkEventsArrive(setting));

      const ok = findings.every(({ severity }) => severity !== 'error');
      report(flags, { ok, findings }, [
        findings.length === 0 && 'Nothing is wrong.',
        ...findings.map(({ severity, problem, fix }) => `${severity}: ${problem}\n  ${fix}`),
      ]);
      if (!ok) process.exitCode = 1;
    });
}
