import { join } from 'node:path';
import { readIfPresent } from '../../platform/files/files.ts';
import { asFields, tryJson } from '../../platform/json-values.ts';
import { PROGRAMS } from '../../platform/program-names.ts';
import { markedProxyUrl } from '../../state/base-url.ts';
import { isOwnAddress } from '../../state/upstream-choice.ts';
import type { Connector, Install } from '../connector.ts';
import { addStarter, hasOurBaseUrl, removeOurs, setBaseUrl } from './config-edits.ts';
import { basePathFor } from './upstream.ts';

/** Codex hands an MCP server only the variables that are named, and the daemon needs these. */
const PASSED_ON = [
  ...['HTTPS_PROXY', 'HTTP_PROXY', 'ALL_PROXY', 'NO_PROXY'].flatMap((name) => [
    name,
    name.toLowerCase(),
  ]),
  ...['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'SSL_CERT_DIR', 'DO_NOT_TRACK'],
];
/** An upgrade may remove the Node that the install ran on. */
const WITH_ANY_NODE = '[ -x "$0" ] && exec "$0" "$@"; exec node "$@"';

const folder = ({ paths, env }: Install) => env.CODEX_HOME || join(paths.user, '.codex');

function starter({ paths }: Install) {
  const [node, ...args] = [
    process.execPath,
    join(paths.runtime, PROGRAMS.codexStarter),
    paths.home,
  ];
  const launch =
    process.platform === 'win32'
      ? { command: node, args }
      : { command: '/bin/sh', args: ['-c', WITH_ANY_NODE, node, ...args] };
  return { ...launch, env_vars: PASSED_ON };
}

/** Only whether there are tokens is looked at. */
function loginOf(install: Install) {
  const auth = asFields(tryJson(readIfPresent(join(folder(install), 'auth.json')) ?? ''));
  return auth?.tokens && !auth.OPENAI_API_KEY ? 'chatgpt' : 'key';
}

/**
 * No hook of Codex's can replace a result in code mode, so it gets a base URL. Its hooks also wait
 * for the user's trust, so it is an MCP server with no tools that starts the daemon.
 */
export const codexConnector: Connector = {
  id: 'codex',
  name: 'Codex',
  through: 'proxy',
  remark: 'Its requests and its login pass through the daemon, which stores no credential.',
  variables: ['CODEX_HOME'],
  folder,
  config: {
    path: (install) => join(folder(install), 'config.toml'),
    isIn: hasOurBaseUrl,
    remove: removeOurs,
    add(original, install, endpoint) {
      const url = markedProxyUrl(endpoint) + basePathFor(loginOf(install));
      const { text, was } = setBaseUrl(original, url);
      const upstream = was !== undefined && isOwnAddress(was, endpoint.port) ? undefined : was;
      return { text: addStarter(text, starter(install)), upstream };
    },
  },
};
