/** The first key of each advisory lock. Releases that share a database must agree on these. */
export const LOCK = { migrations: 984_801, log: 984_802, client: 984_803 } as const;
