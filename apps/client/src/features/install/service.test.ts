import { expect, test } from 'vitest';
import { locatePaths } from '../../platform/paths.ts';
import { serviceFor } from './service.ts';

const paths = locatePaths({ HOME: '/Users/A "B" & 5% $C' });

test('a systemd unit keeps spaces, quotes, % and $ as text', () => {
  const { path, content } = serviceFor(paths, { XDG_CONFIG_HOME: '/config' }, 'linux');
  expect(path).toBe('/config/systemd/user/claude-turbo.service');
  expect(content).toContain(String.raw` "/Users/A \"B\" & 5%% $$C/.claude-turbo"` + '\n');
  expect(content).toContain(
    String.raw`Environment="CLAUDE_CONFIG_DIR=/Users/A \"B\" & 5%% $C/.claude"`,
  );
});

test('a launchd agent keeps markup as text', () => {
  const { path, content } = serviceFor(paths, {}, 'darwin');
  expect(path).toBe('/Users/A "B" & 5% $C/Library/LaunchAgents/claude-turbo.plist');
  expect(content).toContain('<string>/Users/A "B" &#38; 5% $C/.claude-turbo</string></array>');
});

test('Windows is told that it has no service', () => {
  expect(() => serviceFor(paths, {}, 'win32')).toThrow('needs systemd or launchd');
});
