import type { Rule } from '../engine/rule.ts';

export const searchRule: Rule = { id: 'D4_search', overrideRisk: 0.2 };
