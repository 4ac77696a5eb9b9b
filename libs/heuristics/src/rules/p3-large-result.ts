import type { Rule } from '../engine/rule.ts';

export const largeResultRule: Rule = { id: 'P3_large_result', overrideRisk: 0.2 };
