import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { createMcpServer } from '../mcp/server.ts';
import { locatePaths } from '../../platform/paths.ts';

const project = process.env.CLAUDE_PROJECT_DIR || process.cwd();
void createMcpServer(locatePaths(process.env), project).connect(new StdioServerTransport());
