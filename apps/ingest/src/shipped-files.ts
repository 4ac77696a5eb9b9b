// This file is at the same depth as the bundle in `dist`, so its paths are right for both.

export const MIGRATIONS = new URL('../../../prisma/migrations/', import.meta.url);

/** The build copies the dashboard's `assets` here, and compiles its `browser` beside them. */
export const DASHBOARD_FILES = new URL('../dist/public/', import.meta.url);
