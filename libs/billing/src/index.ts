export * from './equivalents.ts';
export * from './tokens.ts';
