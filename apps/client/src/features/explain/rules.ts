import type { RuleId } from '@claude-turbo/model-params';
import { isEmptyHeartbeat } from '../../wire/anthropic/heartbeat.ts';
import { demonstrate, type DemoCall } from './demo-agent.ts';
import type { Explanation } from './explanation.ts';

const lines = (count: number, line: (n: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at + 1)).join('\n');

const bash = (command: string, output: string, failed = false): DemoCall => {
  return { tool: 'Bash', input: { command }, output, failed };
};
const read = (name: string, output: string): DemoCall => {
  return { tool: 'Read', input: { file_path: `/shop/${name}` }, output };
};

/** What the model gets for the last of these calls. */
function ofCalls(
  setting: string,
  calls: () => DemoCall[],
  before?: string,
): Explanation['example'] {
  return async (id: RuleId) => {
    const made = calls();
    const { shown, fired } = await demonstrate(made);
    if (!fired.includes(id)) throw new Error(`${id} does not act on its own example.`);
    return { setting, before: before ?? made.at(-1)?.output ?? '', after: shown };
  };
}

const twice = (call: () => DemoCall) => () => [call(), call()];

const prices = (count: number) =>
  lines(count, (n) => `export const PRICE_${n} = { cents: ${n * 100}, currency: 'EUR' };`);
const step = (n: number) => `  total += await priceOfLine(order, ${n}, rates, discounts);`;
const source = (names: string[]) =>
  names.map((name) => `export async function ${name}(order) {\n${lines(298, step)}\n}`).join('\n');
const chapters = (names: string[]) =>
  names
    .map(
      (name) =>
        `## ${name}\n${lines(299, (n) => `- Fixed a rounding error in report ${n} of the shop.`)}`,
    )
    .join('\n');
const commit = (n: number) =>
  `commit ${(0x9e3779b1 * n).toString(16).repeat(5).slice(0, 40)}\nAuthor: Shop <dev@example.com>\nDate:   Mon Dec 7 10:00:00 2026 +0000\n\n    Add report ${200 - n}\n`;
const pytestRun = () =>
  `${lines(120, (n) => `tests/test_order_${n}.py ........`)}
=== short test summary info ===
FAILED tests/test_cart.py::test_refund - assert 70 == 71
=== 1 failed, 120 passed in 0.12s ===`;
const vitestRun = () =>
  ` RUN  v4.1.0 /shop
${lines(200, (n) => ` ✓ cart.test.ts > order ${n} includes its tax 1ms`)}
 × cart.test.ts > a refund lowers the total 3ms
   → expected 70 to be 71
      Tests  1 failed | 200 passed (201)`;
const pod = (n: number, state = 'Running') => `checkout-${n}   ready   ${state}   eu-west-1`;
const order = (n: number) =>
  `{"id": ${n}, "status": "${n === 57 ? 'failed' : 'paid'}", "currency": "EUR"}`;
const bucket = (n: number) =>
  n === 400 ? 'database.orders must be replaced' : `bucket.assets_${n} will be updated in place`;

type Rules = Exclude<RuleId, `C${string}`>;

export const RULE_EXPLANATIONS: Record<Rules, Explanation> = {
  H1_redundant_read: {
    summary: 'Skips a read of lines that the agent has already read, if the file has not changed.',
    example: ofCalls(
      'The agent reads prices.ts a second time.',
      twice(() => read('prices.ts', prices(200))),
    ),
  },
  H2_large_read: {
    summary: 'Answers a read of a whole long file with its top and an outline of the rest.',
    example: ofCalls('The agent reads all of orders.js.', () => [
      read('orders.js', source(['total', 'refund', 'invoice'])),
    ]),
  },
  H3_unscoped_test: {
    summary: 'After a test run has failed, reruns only the failing tests until they pass.',
    example: ofCalls(
      'One test has failed, and the agent runs them all again.',
      twice(() => bash('pytest', pytestRun(), true)),
      '$ pytest',
    ),
  },
  H4_duplicate_bash: {
    summary: 'Skips a repeat of tsc, eslint or a like check when no file has changed since.',
    example: ofCalls(
      'The agent runs tsc again without an edit.',
      twice(() =>
        bash(
          'npx tsc',
          lines(90, (n) => `src/page${n}.ts(1,7): error TS2304: Cannot find name 'Cart'.`),
          true,
        ),
      ),
    ),
  },
  H5_redundant_search: {
    summary: 'Skips a repeat of a search when nothing that it looks through has changed.',
    example: ofCalls(
      'The agent repeats a search.',
      twice(() =>
        bash(
          'grep -rn PRICE src',
          lines(75, (n) => `src/page${n}.ts:3:import { PRICE_${n} } from './prices';`),
        ),
      ),
    ),
  },
  H6_unscoped_git_log: {
    summary: 'Shows a git log that has no limit as one line for each of its newest commits.',
    example: ofCalls('The agent runs git log.', () => [bash('git log', lines(150, commit))]),
  },
  H7_recursive_listing: {
    summary: 'Cuts a recursive listing that has no limit, and counts the lines left out.',
    example: ofCalls('The agent runs find with no depth limit.', () => [
      bash(
        'find .',
        lines(900, (n) => `./assets/icons/icon-${n}.svg`),
      ),
    ]),
  },
  P1_sse_heartbeat: {
    summary: 'In the proxy, drops progress events that carry nothing. It saves no tokens.',
    example() {
      const events = ['{"type":"bash_progress","output":""}', '{"type":"ping"}'].map(
        (data) => `data: ${data}`,
      );
      const kept = events.filter((event) => !isEmptyHeartbeat(Buffer.from(event)));
      return {
        setting: 'A gateway streams two events.',
        before: events.join('\n'),
        after: kept.join('\n'),
      };
    },
  },
  P2_base64_image: {
    summary: 'Takes the data of an inline image out of a text result.',
    example: ofCalls('The agent fetches a page.', () => [
      bash(
        'curl localhost:3000',
        `<h1>Shop</h1>\n<img src="data:image/png;base64,${'iVBORw0K'.repeat(1500)}">`,
      ),
    ]),
  },
  P3_large_result: {
    summary: 'Drops the look-alike lines of a large result, and keeps every rare one.',
    example: ofCalls('A tool lists 800 planned changes.', () => [
      { tool: 'mcp__cloud__plan', input: {}, output: lines(800, bucket) },
    ]),
  },
  D1_log: {
    summary: 'Drops passing tests, progress and repeats from a log, and keeps the failures.',
    example: ofCalls('The agent runs the tests, and one fails.', () => [
      bash('npx vitest run', vitestRun(), true),
    ]),
  },
  D2_diff: {
    summary: 'Replaces lines that the agent has already seen with a pointer, and trims diffs.',
    example: ofCalls('The agent runs a command again, and one line differs.', () => [
      bash('kubectl get pods', lines(120, pod)),
      bash(
        'kubectl get pods',
        lines(120, (n) => pod(n, n === 60 ? 'Pending' : undefined)),
      ),
    ]),
  },
  D3_json: {
    summary: 'Keeps the ends of a long JSON list and its odd items, and counts the rest.',
    example: ofCalls('An API answers with 200 orders.', () => [
      bash('curl localhost:3000/orders', lines(200, order)),
    ]),
  },
  D4_search: {
    summary: 'Shows the best of many search matches, and lists the others by their place.',
    example: ofCalls('A search finds 240 matches.', () => [
      bash(
        'grep -rn total src',
        lines(240, (n) => `src/page${(n - 1) % 3}.ts:${n}:${step(n)}`),
      ),
    ]),
  },
  D5_code: {
    summary: "Makes the outline of a long file from the file's own structure. It is a part of H2.",
    example: ofCalls('The agent reads all of a long Markdown file.', () => [
      read('history.md', chapters(['2026', '2025', '2024'])),
    ]),
  },
};
