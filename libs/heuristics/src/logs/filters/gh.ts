import type { LogFilter } from '../filter.ts';

export const gh: LogFilter = {
  command: /^gh run (?:view|watch)\b/,
  signature: /^##\[(?:group|endgroup|error)\]/,
  passes: [/^ {2}✓ /],
  noise: [
    /^##\[(?:endgroup\]|debug\]|group\](?!Run ))/,
    /^\[command\]\S*git (?:config|submodule foreach|version|init)\b/,
    /^(?:remote: )?(?:Counting|Compressing|Receiving|Resolving|Updating) (?:objects|deltas|files): /,
    /^(?:Download action repository|Received \d+ of \d+|Refreshing run status|Temporarily overriding HOME|Adding repository directory)/,
  ],
};
