// The plugin's module. It runs inside Claude Code, tells the daemon what happens, and applies the
// daemon's answers. Claude Code skips a hook that throws, so a fault here never stops a call.
import type { On } from './claude-code-api.ts';
import { registerRequestHooks } from './request-hooks.ts';
import { registerSessionHooks } from './session-hooks.ts';
import { registerSkillHooks } from './skill-hooks.ts';
import { registerStepHooks } from './steps.ts';
import { registerToolHooks } from './tool-hooks.ts';
import { registerUserHooks } from './user-hooks.ts';

export function register(on: On): void {
  registerSessionHooks(on);
  registerToolHooks(on);
  registerSkillHooks(on);
  registerStepHooks(on);
  registerRequestHooks(on);
  registerUserHooks(on);
}
