import type { Rule } from '../engine/rule.ts';

export const jsonRule: Rule = { id: 'D3_json', overrideRisk: 0.2 };
