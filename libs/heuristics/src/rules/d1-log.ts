import type { Rule } from '../engine/rule.ts';

export const logRule: Rule = { id: 'D1_log', overrideRisk: 0.2 };
