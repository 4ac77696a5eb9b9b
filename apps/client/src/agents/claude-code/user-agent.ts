/** The release of Claude Code that a `user-agent` header names. */
export const versionIn = (userAgent: string | undefined) =>
  /^claude-cli\/(\S+)/.exec(userAgent ?? '')?.[1];
