import type { Rule } from '../engine/rule.ts';

export const base64ImageRule: Rule = { id: 'P2_base64_image', overrideRisk: 0.2 };
