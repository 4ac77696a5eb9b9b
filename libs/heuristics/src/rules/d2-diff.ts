import type { Rule } from '../engine/rule.ts';

export const diffRule: Rule = { id: 'D2_diff', overrideRisk: 0.2 };
