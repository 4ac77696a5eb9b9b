import * as z from 'zod/mini';
import type { Probe } from './params-schema.ts';
import type { RuleParams } from './params.ts';

const FIRST_PAUSE_ROUNDS = 8;
const LONGEST_PAUSE_ROUNDS = 64;

/** A look is one statistical test of the evidence. `fires` is what the last look saw. */
const looksSchema = z.object({ count: z.number(), fires: z.number() });

const memorySchema = z.object({
  format: z.literal(1),
  /** The level that the rest of this memory is about: its threshold, or null for a disabled rule. */
  level: z.nullable(z.number()),
  looks: looksSchema,
  /** How many clients used the rule when it was last judged. A disabled rule has no other count. */
  clients: z.number(),
  failedProbes: z.number(),
  nextProbeRound: z.number(),
  probe: z.nullable(
    z.object({
      salt: z.number(),
      startedInRound: z.number(),
      looks: looksSchema,
      /** The cohort's fires so far, and the rounds that added none to them. */
      fires: z.optional(z.number()),
      idleRounds: z.optional(z.number()),
    }),
  ),
});

export type RuleMemory = z.infer<typeof memorySchema>;
export type Looks = z.infer<typeof looksSchema>;

const NO_LOOKS: Looks = { count: 0, fires: 0 };

const levelOf = (rule: RuleParams) => (rule.enabled ? rule.threshold : null);

/** Reads a rule's memory, and corrects it for what an operator may have changed since. */
export function loadMemory(
  stored: unknown,
  rule: RuleParams,
  probe: Probe | undefined,
  round: number,
): RuleMemory {
  const parsed = stored === undefined ? undefined : memorySchema.safeParse(stored).data;
  let memory = parsed ?? freshMemory(rule, 0);
  if (memory.level !== levelOf(rule))
    memory = postponeProbe(freshMemory(rule, memory.clients), round);
  if (probe === undefined) return memory.probe ? postponeProbe(memory, round) : memory;
  return memory.probe?.salt === probe.salt ? memory : withProbe(memory, probe, round);
}

export function freshMemory(rule: RuleParams, clients: number): RuleMemory {
  return {
    format: 1,
    level: levelOf(rule),
    looks: NO_LOOKS,
    clients,
    failedProbes: 0,
    nextProbeRound: 0,
    probe: null,
  };
}

export function withProbe(memory: RuleMemory, { salt }: Probe, round: number): RuleMemory {
  return { ...memory, probe: { salt, startedInRound: round, looks: NO_LOOKS } };
}

/** The pause before the next probe is twice as long for each one that has failed. */
export function postponeProbe(memory: RuleMemory, round: number): RuleMemory {
  const pause = Math.min(LONGEST_PAUSE_ROUNDS, FIRST_PAUSE_ROUNDS * 2 ** memory.failedProbes);
  return { ...memory, probe: null, nextProbeRound: round + pause };
}

/** Testing the same counts again cannot find a new fluke, so it is not counted as a look. */
export function countLook(looks: Looks, fires: number): Looks {
  return fires === looks.fires ? looks : { count: looks.count + 1, fires };
}
