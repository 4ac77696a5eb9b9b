import { newMachine } from '../../rig/machine.ts';

/** A new machine whose `claude-turbo` is that of one build. */
export async function machineOf(build, config = {}) {
  return Object.assign(await newMachine({ config }), { client: build.cli });
}
