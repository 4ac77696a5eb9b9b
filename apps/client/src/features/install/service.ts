import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { daemonArguments } from '../../platform/programs.ts';
import { writeAtomically } from '../../platform/files/files.ts';
import type { Paths } from '../../platform/paths.ts';
import { UserError } from '../../platform/user-error.ts';

// A service starts the daemon at login, for API clients that run no hook to wake it. The
// process keeps its own supervisor and hands over to its own successor, so neither manager may end
// what it leaves behind.

const LABEL = 'claude-turbo';

/** systemd expands % everywhere, and $ in a command's arguments. */
const unitWord = (word: string) => JSON.stringify(word.replaceAll('%', '%%'));

function systemdUnit([node = '', ...args]: string[], claudeFolder: string): string {
  const words = [unitWord(node), ...args.map((word) => unitWord(word).replaceAll('$', '$$$$'))];
  return `[Unit]
Description=claude-turbo hooks and proxy

[Service]
ExecStart=${words.join(' ')}
Environment=${unitWord(`CLAUDE_CONFIG_DIR=${claudeFolder}`)}
Restart=on-failure
RestartSec=1
KillMode=process

[Install]
WantedBy=default.target
`;
}

const xmlString = (text: string) =>
  `<string>${text.replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`)}</string>`;

function launchdAgent(command: string[], claudeFolder: string): string {
  return `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
  <key>Label</key>${xmlString(LABEL)}
  <key>ProgramArguments</key><array>${command.map(xmlString).join('')}</array>
  <key>EnvironmentVariables</key><dict><key>CLAUDE_CONFIG_DIR</key>${xmlString(claudeFolder)}</dict>
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
  <key>AbandonProcessGroup</key><true/>
</dict>
</plist>
`;
}

export function serviceFor(paths: Paths, env: NodeJS.ProcessEnv, platform = process.platform) {
  const command = [process.execPath, ...daemonArguments(paths)];
  if (platform === 'darwin') {
    const path = join(paths.user, 'Library', 'LaunchAgents', `${LABEL}.plist`);
    return { path, content: launchdAgent(command, paths.claude) };
  }
  if (platform !== 'linux')
    throw new UserError('--service needs systemd or launchd, and this system has neither.');
  const units = join(env.XDG_CONFIG_HOME || join(paths.user, '.config'), 'systemd', 'user');
  return { path: join(units, `${LABEL}.service`), content: systemdUnit(command, paths.claude) };
}

/** The link that `systemctl --user enable` would make. */
const enablingLink = (path: string) => join(dirname(path), 'default.target.wants', basename(path));

export function addService({ path, content }: ReturnType<typeof serviceFor>): void {
  removeService(path);
  writeAtomically(path, content, { mode: 0o644 });
  if (!path.endsWith('.service')) return;
  mkdirSync(dirname(enablingLink(path)), { recursive: true });
  symlinkSync(path, enablingLink(path));
}

export function removeService(path: string): void {
  for (const file of [enablingLink(path), path]) rmSync(file, { force: true });
}
