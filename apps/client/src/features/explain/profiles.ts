import type { Profile } from '@claude-turbo/model-params';

/** What each profile changes, in few enough words to stand in a table. */
export const PROFILE_EFFECTS: Record<Profile, string> = {
  off: 'Changes nothing new',
  standard: 'Shortens tool output, tunes the cache',
  saver: 'Also compacts long conversations sooner',
  max: 'Also clears old results, warms the cache',
};
