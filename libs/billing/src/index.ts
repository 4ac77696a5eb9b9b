export * from './cost.ts';
export * from './equivalents.ts';
export * from './prices.ts';
export * from './tokens.ts';
