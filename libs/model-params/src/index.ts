export * from './catalogue.ts';
export * from './confidence.ts';
export * from './params.ts';
export * from './params-schema.ts';
export * from './profiles.ts';
export * from './report-schema.ts';
export * from './retune.ts';
