import { expect, test } from 'vitest';
import { scratchHome } from '../../../../../../test/rig/scratch.ts';
import { obstacleToProxy, usersGateway } from './proxy-plan.ts';

test.each([
  ['CLAUDE_CODE_USE_BEDROCK', 'Amazon Bedrock'],
  ['CLAUDE_CODE_USE_MANTLE', 'Amazon Bedrock (Mantle)'],
  ['CLAUDE_CODE_USE_ANTHROPIC_AWS', 'Claude Platform on AWS'],
  ['CLAUDE_CODE_USE_ANTHROPIC_GOOGLE_CLOUD', 'Claude Platform on Google Cloud'],
])('%s is an obstacle to the proxy while it is on', (name, provider) => {
  const { paths } = scratchHome();

  expect(obstacleToProxy(paths, { [name]: '1' })).toBe(`Claude Code uses ${provider}`);
  expect(obstacleToProxy(paths, { [name]: '0' })).toBe(obstacleToProxy(paths, {}));
});

test.each(['', '/claude-turbo/install/0123456789abcdef'])(
  "our base URL with the path '%s' is not taken for the user's gateway",
  (path) => {
    const ours = { ANTHROPIC_BASE_URL: `http://127.0.0.1:9847${path}` };
    const theirs = { ANTHROPIC_BASE_URL: 'https://gateway.invalid' };

    expect(usersGateway(ours, theirs, [9847])).toBe('https://gateway.invalid');
    expect(usersGateway({}, ours, [9847])).toBeUndefined();
  },
);
