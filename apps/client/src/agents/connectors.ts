import { codexConnector } from './codex/connector.ts';
import { openClawConnector } from './openclaw/connector.ts';
import { openCodeConnector } from './opencode/connector.ts';

export const CONNECTORS = [codexConnector, openClawConnector, openCodeConnector];
