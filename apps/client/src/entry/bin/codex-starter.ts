// Codex runs this as an MCP server, for as long as a conversation is open. It offers no tools. It
// starts the daemon, which Codex's base URL leads to, and tells it that a conversation relies on it.
import { createInterface } from 'node:readline';
import type { AgentMessage } from '../../agents/plugin-protocol.ts';
import { asFields, tryJson } from '../../platform/json-values.ts';
import { log } from '../../platform/log.ts';
import { networkVariables } from '../../platform/network/environment.ts';
import { pathsFromArguments } from '../../platform/paths.ts';
import { VERSION } from '../../platform/version.ts';
import { askOrLaunch } from '../../runtime/daemon-control/launch.ts';
import { asksNotToTrack } from '../../runtime/sync/do-not-track.ts';

const METHOD_NOT_FOUND = -32601;
const paths = pathsFromArguments();

const started = askOrLaunch(paths, 'agent/v1', {
  agent: 'codex',
  pid: process.pid,
  doNotTrack: asksNotToTrack(process.env),
  network: networkVariables(process.env),
  event: { kind: 'start' },
} satisfies AgentMessage).then((status) => {
  if (!status) log(paths, 'The daemon could not be started for Codex');
});

function answerTo(method: unknown, params: unknown): object {
  if (method === 'initialize') {
    const protocolVersion = asFields(params)?.protocolVersion;
    const serverInfo = { name: 'claude-turbo-starter', version: VERSION };
    return { result: { protocolVersion, capabilities: { tools: {} }, serverInfo } };
  }
  if (method === 'tools/list') return { result: { tools: [] } };
  if (method === 'ping') return { result: {} };
  return { error: { code: METHOD_NOT_FOUND, message: 'Method not found' } };
}

createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = asFields(tryJson(line)) ?? {};
  if (id === undefined || method === undefined) return;
  // Codex waits for this answer before its first request, which then finds the daemon up.
  void started.then(() =>
    console.log(JSON.stringify({ jsonrpc: '2.0', id, ...answerTo(method, params) })),
  );
});
