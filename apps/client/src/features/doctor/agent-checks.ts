import { hidesLoopback } from '../../platform/network/environment.ts';
import { whyPortIsUnusable } from '../../platform/network/ports.ts';
import { askDaemon } from '../../runtime/daemon-control/control.ts';
import { readEndpoint } from '../../state/endpoint.ts';
import { connectedAgents } from '../install/agent-connections.ts';
import { error, warning, type Finding, type Setting } from './finding.ts';

/** What is wrong with the agents other than Claude Code that are connected. */
export async function* checkAgents({ paths, shell }: Setting): AsyncGenerator<Finding> {
  for (const { connector, file, isInPlace } of connectedAgents(paths)) {
    const { id, name, through } = connector;
    const again = `claude-turbo install --agent ${id}`;
    const port = readEndpoint(paths)?.port;
    if (!isInPlace || port === undefined) {
      const problem = `${name} is no longer connected through ${file}.`;
      yield warning('agent-removed', problem, `Run "${again}".`);
    } else if (through === 'proxy') {
      const isServed = (await askDaemon(paths, 'status'))?.serves_port;
      const obstacle = !isServed && (await whyPortIsUnusable(port));
      if (obstacle) {
        const problem = `${name} sends its requests to port ${port}, which ${obstacle}.`;
        yield error('agent-port-taken', problem, `Run "${again} --port N" with a free port.`);
      }
      if (hidesLoopback(shell, port)) {
        const problem = `${name} may send its requests for the daemon to your HTTP proxy.`;
        yield warning('agent-http-proxy', problem, 'Add 127.0.0.1 to NO_PROXY.');
      }
    }
  }
}
