// The command hook of `install --no-daemon`: one event, answered by the same service that the
// daemon runs. It always exits 0, which lets the tool call go ahead.
import { HookService, MAX_HOOK_BYTES } from '../../runtime/hooks/hook-service.ts';
import { createCore } from '../../runtime/core.ts';
import { isSwitchedOff } from '../../state/params/run-switch.ts';
import { withLock } from '../../platform/files/lock.ts';
import { pathsFromArguments } from '../../platform/paths.ts';
import { readStandardInput } from './standard-input.ts';

const paths = pathsFromArguments();
const core = createCore(paths);
const service = new HookService(core);

async function main(): Promise<void> {
  const input = service.parse(readStandardInput(MAX_HOOK_BYTES));
  if (!input) return;
  // Parallel tool calls run their hooks at the same time.
  const answer = await withLock(core.sessions.pathOf(input.session_id), async () => {
    const output = await service.answer(input, isSwitchedOff(process.env));
    core.sessions.flush();
    return output;
  });
  if (Object.keys(answer).length > 0) process.stdout.write(JSON.stringify(answer));
  if (input.hook_event_name === 'UserPromptSubmit') {
    const { startUpkeepIfDue } = await import('../../runtime/sync/start-upkeep.ts');
    startUpkeepIfDue(paths, core.settings(), false);
  }
}

void main()
  .catch((error: unknown) => core.fail('A hook event was let through', error))
  .then(() => core.flush());
