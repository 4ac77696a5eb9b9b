// Makes again the changes that the API has already seen in a conversation. It reads the journal's
// files itself, so that history stays append-only while the daemon is down.
import type { ApiRequest } from '@claude-turbo/heuristics';
import { TOOL_SEARCH } from '../../agents/claude-code/lever-tools.ts';
import {
  blocksOf,
  textsOf,
  toolsOf,
  withTextReplaced,
} from '../../wire/anthropic/parsed-request.ts';
import type { Host } from './claude-code-api.ts';
import { conversation, whoIs } from './conversation.ts';
import { tell } from './daemon-link.ts';
import { locateFolders } from './starter.ts';

/** Each entry that has been looked for, by its folder and name. Most are missing. */
const entries = new Map<string, Promise<unknown>>();
/** The names of the files in each folder. The proxy adds none to a conversation that is ours. */
const listings = new Map<string, Promise<Set<string>>>();
const editedTexts = new Map<string, Promise<string | undefined>>();

export const journalReads = { failed: 0 };

/** The same digest as the one that the journal's files are named with. */
export async function digestOf(text: string): Promise<string> {
  const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  const bytes = Array.from(new Uint8Array(hash).slice(0, 16));
  return bytes.map((byte) => byte.toString(16).padStart(2, '0')).join('');
}

export function forgetJournal(): void {
  for (const known of [entries, listings, editedTexts]) known.clear();
}

function once<Value>(known: Map<string, Promise<Value>>, key: string, find: () => Promise<Value>) {
  const found = known.get(key) ?? find();
  known.set(key, found);
  // The trouble may pass, so it is not remembered.
  found.catch(() => known.delete(key));
  return found;
}

function listingOf($: Host, folder: string): Promise<Set<string>> {
  return once(listings, folder, async () => {
    const path = `${(await locateFolders($)).home}/journal/${folder}`;
    const files = (await $.fs.exists(path)) ? await $.fs.list(path) : [];
    return new Set(files.map(({ name }) => name));
  });
}

function entryOf<Entry>($: Host, folder: string, name: string): Promise<Entry | undefined> {
  const found = once(entries, `${folder} ${name}`, async () => {
    const listing = await listingOf($, folder);
    const file = listing.size > 0 ? `${await digestOf(name)}.json` : '';
    if (!listing.has(file)) return undefined;
    tell($, { kind: 'journal-used', ...whoIs(undefined), files: [`${folder}/${file}`] });
    const { home } = await locateFolders($);
    return JSON.parse(await $.fs.read(`${home}/journal/${folder}/${file}`)) as unknown;
  });
  return (found as Promise<Entry | undefined>).catch(() => void journalReads.failed++);
}

/** Changes the request in place, and returns whether it did. */
export async function replayEdits($: Host, request: ApiRequest): Promise<boolean> {
  if ((await listingOf($, 'edits')).size === 0) return false;
  let isChanged = false;
  for (const blocks of request.messages.map(blocksOf)) {
    for (const [at, block] of blocks.entries()) {
      if (block.type !== 'tool_result') continue;
      const entry = await entryOf<{ edits: Record<string, string> }>($, 'edits', block.tool_use_id);
      for (const text of entry ? textsOf(block) : []) {
        const key = `${block.tool_use_id} ${text.length}`;
        const edited = await once(editedTexts, key, async () => entry?.edits[await digestOf(text)]);
        if (edited === undefined) continue;
        blocks[at] = withTextReplaced(block, text, edited);
        isChanged = true;
        break;
      }
    }
  }
  return isChanged;
}

/** For the tools that the proxy deferred. Changes the request in place, and returns whether it did. */
export async function replayDeferral(
  $: Host,
  request: ApiRequest,
  anchor: string | undefined,
  agent: string,
) {
  type Choice = { tools: string[]; note: string };
  const names = [
    ...(anchor ? [`answer ${anchor}`] : []),
    `session ${conversation.session} ${agent}`,
  ];
  let choice: Choice | undefined;
  for (const entry of names) {
    choice = await entryOf<Choice>($, 'tools', entry);
    if (!choice) continue;
    // A compaction changes the anchor and a fork the session, so the choice is filed under both again.
    const filed = await Promise.all(names.map((name) => entryOf($, 'tools', name)));
    if (filed.includes(undefined)) {
      for (const name of names) entries.set(`tools ${name}`, Promise.resolve(choice));
      tell($, { kind: 'deferral-used', session: conversation.session, agent, anchor, entry });
    }
    break;
  }
  const tools = toolsOf(request);
  const search = tools.find(({ name }) => name === TOOL_SEARCH);
  const chosen = tools.filter((tool) => !tool.defer_loading && choice?.tools.includes(tool.name));
  if (!choice || !search || chosen.length === 0 || !tools.some((tool) => tool.defer_loading))
    return false;
  for (const tool of chosen) tool.defer_loading = true;
  search.description += choice.note;
  return true;
}

/** How many of this history's oldest results were cleared when the conversation was resumed. */
export async function clearedBefore($: Host, anchor: string) {
  type Clearing = { cleared: number; withInputs?: boolean };
  const clearing =
    (await entryOf<Clearing>($, 'clearings', `${anchor} ${conversation.session}`)) ??
    (await entryOf<Clearing>($, 'clearings', anchor));
  return { cleared: clearing?.cleared, withInputs: clearing?.withInputs };
}
