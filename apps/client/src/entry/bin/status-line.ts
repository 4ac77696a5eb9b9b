// The status line: the user's own, if its command is given after our folder, and then ours.
import { writeSync } from 'node:fs';
import { statusLine } from '../../features/stats/status-line.ts';
import { pathsFromArguments } from '../../platform/paths.ts';
import { readStandardInput } from './standard-input.ts';

const OWN_LINE_TIMEOUT_MS = 5000;

async function usersLine(command: string | undefined, input: string): Promise<string> {
  if (!command) return '';
  const { spawnSync } = await import('node:child_process');
  const options = {
    input,
    encoding: 'utf8',
    timeout: OWN_LINE_TIMEOUT_MS,
    windowsHide: true,
  } as const;
  const inBash = spawnSync('bash', ['-c', command], options);
  const { stdout } = inBash.pid ? inBash : spawnSync(command, { ...options, shell: true });
  return (stdout ?? '').trimEnd();
}

const input = readStandardInput()?.toString() ?? '';
void usersLine(process.argv[3], input).then((own) => {
  const ours = statusLine(pathsFromArguments(), input, Date.now());
  writeSync(1, own ? `${own}  ${ours}\n` : `${ours}\n`);
});
