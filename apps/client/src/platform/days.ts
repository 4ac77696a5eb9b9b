export const DAY_MS = 86_400_000;

/** Days are counted in UTC. */
export const dateOf = (time: number) => new Date(time).toISOString().slice(0, 10);
