export { aliasesStage } from './aliases.ts';
export { placeBreakpoints, type Request } from './breakpoints.ts';
export { contentStage } from './content.ts';
export { blocksOf, isFields, listOf, textsOf } from './conversation.ts';
export { isExact } from './exactness.ts';
export { instructionsStage } from './instructions.ts';
export { runStages, type Tally } from './pipeline.ts';
export { repeatsStage } from './repeats.ts';
export type { TextStage } from './stage.ts';
