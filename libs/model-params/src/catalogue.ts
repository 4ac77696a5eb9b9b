export interface RuleSpec {
  /** What the rule has done, as a row of a report calls it. */
  readonly label: string;
  /** What the rule acts on, in a few words. */
  readonly title: string;
  /** What the threshold counts. */
  readonly unit: string;
  /** The thresholds that retuning steps through, from the tightest to the loosest. */
  readonly levels: readonly number[];
  /** The threshold that a new client and a new server start at. One of `levels`. */
  readonly start: number;
  /** No threshold outside this range is ever used, whoever asks for it. Once released, it never changes. */
  readonly bounds: readonly [min: number, max: number];
  /** The mildest profile that uses the rule, where that is not `standard`. */
  readonly fromProfile?: 'saver' | 'max';
  /** The `max` profile runs the rule one level tighter. */
  readonly tighterInMax?: true;
  /** A rule that only ever acts as a part of that one, and so has the same counts. */
  readonly partOf?: 'H2_large_read';
  /** A rule that cannot tell when it was wrong, and so is never retuned. */
  readonly noOverrideSignal?: true;
  /** The FP rate over which the rule stops paying and is eased off, where that is not 30%. */
  readonly fpLine?: number;
  /** The first report format that names the rule. A new rule needs a format that no release takes. */
  readonly fromReportFormat?: number;
}

const catalogue = {
  H1_redundant_read: {
    label: 'Repeated reads skipped',
    title: 'Read of lines already in context',
    unit: 'reads allowed',
    levels: [1, 2, 3],
    start: 1,
    bounds: [1, 10],
  },
  H2_large_read: {
    label: 'Long files outlined',
    title: 'Whole Read of a long file',
    unit: 'lines',
    levels: [200, 300, 500, 800, 1200],
    start: 300,
    bounds: [50, 2000],
  },
  H3_unscoped_test: {
    label: 'Test reruns narrowed',
    title: 'Whole test run while a known test fails',
    unit: 'failing runs',
    levels: [1, 2, 3],
    start: 1,
    bounds: [1, 10],
  },
  H4_duplicate_bash: {
    label: 'Repeated checks skipped',
    title: 'Build or check with nothing changed',
    unit: 'runs allowed',
    levels: [1, 2, 3],
    start: 1,
    bounds: [1, 10],
  },
  H5_redundant_search: {
    label: 'Repeated searches skipped',
    title: 'Search with nothing changed',
    unit: 'searches allowed',
    levels: [1, 2, 3],
    start: 1,
    bounds: [1, 10],
  },
  H6_unscoped_git_log: {
    label: 'Git logs shortened',
    title: 'git log with no bound',
    unit: 'commits',
    levels: [10, 20, 40, 80],
    start: 20,
    bounds: [5, 500],
  },
  H7_recursive_listing: {
    label: 'Long listings cut',
    title: 'Recursive listing with no bound',
    unit: 'lines',
    levels: [30, 50, 100, 200, 400],
    start: 50,
    bounds: [10, 2000],
  },
  P1_sse_heartbeat: {
    label: 'Empty stream events dropped',
    title: 'Empty progress events in a stream',
    unit: 'no threshold',
    levels: [1],
    start: 1,
    bounds: [1, 1],
    noOverrideSignal: true,
  },
  P2_base64_image: {
    label: 'Inline images removed',
    title: 'Base64 image inside a text result',
    unit: 'bytes',
    levels: [1024, 4096, 16384],
    start: 1024,
    bounds: [256, 1000000],
  },
  P3_large_result: {
    label: 'Large results thinned',
    title: 'Large result that no other rule shortened',
    unit: 'bytes',
    levels: [8192, 16384, 24576, 49152],
    start: 24576,
    bounds: [2048, 1000000],
  },
  D1_log: {
    label: 'Logs shortened',
    title: 'Test, build and CI output',
    unit: 'lines',
    levels: [10, 20, 40, 80, 160],
    start: 10,
    bounds: [5, 5000],
  },
  D2_diff: {
    label: 'Repeats and diffs trimmed',
    title: 'Repeated results, long diffs and edit echoes',
    unit: 'bytes saved',
    levels: [256, 512, 1024, 2048, 4096],
    start: 512,
    bounds: [256, 1000000],
  },
  D3_json: {
    label: 'Long JSON lists sampled',
    title: 'Long arrays of similar items',
    unit: 'items',
    levels: [10, 20, 50, 100],
    start: 20,
    bounds: [6, 10000],
  },
  D4_search: {
    label: 'Search results ranked',
    title: 'Many search matches',
    unit: 'matches',
    levels: [20, 40, 80, 160],
    start: 40,
    bounds: [10, 5000],
  },
  D5_code: {
    label: 'Outlines made by structure',
    title: 'Outline of the source behind H2',
    unit: 'entries',
    levels: [40, 80, 160, 320],
    start: 80,
    bounds: [10, 1000],
    partOf: 'H2_large_read',
  },
  C1_context_budget: {
    label: 'Earlier compactions',
    title: 'Context that outgrows its budget',
    unit: 'tokens',
    levels: [150_000, 200_000, 300_000],
    start: 200_000,
    bounds: [100_000, 400_000],
    fromProfile: 'saver',
    tighterInMax: true,
  },
  C2_tool_prefix: {
    label: 'Rare tools deferred',
    title: 'Schemas of rarely used tools',
    unit: '% of conversations',
    levels: [20, 10, 5, 2],
    start: 10,
    bounds: [1, 50],
  },
  C3_cold_clear: {
    label: 'Old results cleared',
    title: 'Old results once the cache is cold',
    unit: 'results kept',
    levels: [5, 10, 20, 40],
    start: 10,
    bounds: [1, 500],
    fromProfile: 'max',
    tighterInMax: true,
  },
  C4_keep_warm: {
    label: 'Cache kept warm',
    title: 'A cache that is about to expire',
    unit: 'refreshes',
    levels: [6, 3, 2, 1],
    start: 3,
    bounds: [1, 8],
    fromProfile: 'max',
    // One refresh that is used pays for about twenty that are not.
    fpLine: 0.95,
    // A server of format 1 knows this id, but would judge it by the 30% line and turn it off.
    fromReportFormat: 2,
  },
  C5_cache_lifetime: {
    label: 'One-hour cache chosen',
    title: 'Pauses that outlast a five-minute cache',
    unit: '% gain needed',
    levels: [3],
    start: 3,
    bounds: [1, 50],
    noOverrideSignal: true,
    fromReportFormat: 2,
  },
  C6_skill_list: {
    label: 'Skill lists shortened',
    title: 'Descriptions of skills that are never called',
    unit: 'conversations',
    levels: [3, 5, 10, 20],
    start: 5,
    bounds: [1, 50],
    fromProfile: 'saver',
    fromReportFormat: 2,
  },
} as const satisfies Record<string, RuleSpec>;

export type RuleId = keyof typeof catalogue;

export const CATALOGUE: Readonly<Record<RuleId, RuleSpec>> = catalogue;
export const RULE_IDS = Object.keys(catalogue) as [RuleId, ...RuleId[]];
export const WEIGHT_BOUNDS = [0.25, 2] as const;

export function isRuleId(name: string): name is RuleId {
  return Object.hasOwn(catalogue, name);
}

/** Builds a table with one entry for every rule. */
export function perRule<T>(entry: (id: RuleId) => T): Record<RuleId, T> {
  return Object.fromEntries(RULE_IDS.map((id) => [id, entry(id)])) as Record<RuleId, T>;
}
