// This file lies as deep in the project as the built server does, so its paths hold for both.

export const MIGRATIONS = new URL('../../../prisma/migrations/', import.meta.url);

/** The build copies the dashboard's `assets` here, and compiles its `browser` beside them. */
export const DASHBOARD_FILES = new URL('../dist/public/', import.meta.url);
