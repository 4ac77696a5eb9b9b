// A call out of the module takes milliseconds, so an event that needs no answer waits for one that does.
import type {
  Answer,
  PluginEvent,
  Reply,
  Started,
} from '../../agents/claude-code/plugin/protocol.ts';
import { PLUGIN_ROUTE } from '../../platform/program-names.ts';
import type { Host } from './claude-code-api.ts';
import { runStarter } from './starter.ts';

/** The daemon gives an outline three seconds, and nothing else takes nearly as long. */
const TIMEOUT_MS = 4000;
const [FIRST_BREAK_MS, LONGEST_BREAK_MS] = [30_000, 600_000];
/** Claude Code sends no body over 4 MiB, and a character can take three bytes. */
const MAX_BATCH_CHARS = 1_300_000;

/** How the conversation stood at the daemon's last reply. */
export const latest: Omit<Reply, 'answer'> & { isDown?: boolean } = {};

const outbox: string[] = [];
let outboxChars = 0;
let connection: Started['connection'];
let sending: Promise<unknown> = Promise.resolve();
let failures = 0;
let breakEndsAt = 0;
let showsStatus = false;
let hidesStatus = false;
let shownStatus: string | undefined;

const isPaused = () => latest.standDown || Date.now() < breakEndsAt;

export const fitsInBatch = (json: string) => json.length <= MAX_BATCH_CHARS;

export function showStatusFromNowOn(): void {
  showsStatus = true;
}

/** Queues an event or its JSON, to go with the next one that needs an answer. */
export function tell($: Host, event: PluginEvent | string): boolean {
  if (isPaused()) return false;
  const text = typeof event === 'string' ? event : JSON.stringify(event);
  if (!fitsInBatch(text)) return false;
  if (outboxChars + text.length > MAX_BATCH_CHARS) void flush($);
  outbox.push(text);
  outboxChars += text.length;
  return true;
}

/** Never rejects. With no answer in time, the caller goes on as if we were not there. */
export async function ask($: Host, event: PluginEvent | string): Promise<Answer | undefined> {
  return tell($, event) ? flush($) : undefined;
}

/** Batches go one at a time, so that the daemon sees events in their order. */
function flush($: Host): Promise<Answer | undefined> {
  const events = outbox.splice(0);
  outboxChars = 0;
  const answered = sending.then(async () => {
    if (isPaused()) return undefined;
    const { answer, ...reply } = (await send($, events).catch(() => undefined)) ?? takeBreak();
    Object.assign(latest, { status: undefined, budget: undefined, isDown: false }, reply);
    if (showsStatus && !hidesStatus && latest.status !== shownStatus) {
      shownStatus = latest.status;
      // Claude Code puts the plugin's name before the text.
      $.ui.status(shownStatus?.replace(/^turbo /, ''));
    }
    return answer;
  });
  sending = answered.catch(() => undefined);
  return answered.catch(() => undefined);
}

async function send($: Host, events: string[]): Promise<Reply | undefined> {
  const startedAt = Date.now();
  if (connection) {
    const reply = await post($, connection, events).catch(() => undefined);
    // A daemon that hangs would make the starter wait as well.
    if (reply || Date.now() - startedAt >= TIMEOUT_MS) return reply;
  }
  const started = await runStarter($);
  if (started.standDown) return { standDown: true };
  if (started.line) $.ui.log(started.line);
  connection = started.connection;
  hidesStatus = started.hidesStatus === true;
  return connection && post($, connection, events);
}

async function post($: Host, to: NonNullable<Started['connection']>, events: string[]) {
  const sender = JSON.stringify({ ...to.sender, root: $.plugin.root });
  const { ok, text } = await $.http.fetch(`http://localhost${PLUGIN_ROUTE}`, {
    // Our own hook on requests hears every POST, and that would cost each call a millisecond or two.
    method: 'PUT',
    headers: { authorization: `Bearer ${to.token}` },
    body: `{"sender":${sender},"events":[${events.join(',')}]}`,
    socketPath: to.socket,
    timeoutMs: TIMEOUT_MS,
  });
  if (!ok) return undefined;
  failures = 0;
  return JSON.parse(text) as Reply;
}

/** One wait is enough: for a while after a failure, nothing waits for the daemon at all. */
function takeBreak(): Reply & { isDown: true } {
  breakEndsAt = Date.now() + Math.min(LONGEST_BREAK_MS, FIRST_BREAK_MS * 2 ** failures++);
  const status = 'the daemon is not answering: run "claude-turbo doctor"';
  return { status, budget: latest.budget, isDown: true };
}
