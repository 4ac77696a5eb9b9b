/** What `install --proxy` tells the user, in lines of at most 80 columns. */
export const PROXY_COSTS = `
The proxy needs a base URL in Claude Code's settings, and that has costs:
- It wins over a gateway that you name in the shell for one run, so that run's
  key and prompt go to the upstream above.
- Claude Code cannot reach the API while the daemon is down, or on another
  machine that gets these settings.
- Programs that Claude Code runs inherit the URL.
- Remote Control is off, and server-managed settings may be skipped.
- The prompt cache that all users of Claude Code share is lost.
- Some users have seen the 1M context window fall to 200k.
- Your key or login token passes through the proxy, which does not save it.
  Anthropic's terms bar third parties from collecting, storing or relaying a
  subscription's credentials. Read them before you use one with the proxy.
"claude-turbo install --plugin" does without a base URL.
`;
