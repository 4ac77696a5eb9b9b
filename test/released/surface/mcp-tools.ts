import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import { onTestFinished } from 'vitest';
import { machineOf } from '../client/machine-of.ts';

/** Every tool of the MCP server, and each of its inputs. */
export async function mcpTools(build) {
  const { tools } = await (await connectToMcp(await machineOf(build))).listTools();
  return tools.flatMap(({ name, inputSchema }) => [
    name,
    ...Object.keys(inputSchema.properties ?? {}).map((input) => `${name}.${input}`),
  ]);
}

export async function connectToMcp(machine, env = {}) {
  const client = new Client({ name: 'test', version: '1' });
  const program = { command: machine.client, args: ['mcp'], cwd: machine.project };
  await client.connect(new StdioClientTransport({ ...program, env: { ...machine.env, ...env } }));
  onTestFinished(() => client.close());
  return client;
}
