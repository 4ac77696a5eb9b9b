import { bearer } from '../../rig/server-api.ts';
import { serverOf } from '../server/server-of.ts';

/** The pages that the OpenAPI document does not list. */
const UNLISTED = ['/', '/docs', '/docs-json', '/metrics', '/healthz', '/readyz'];

/** Every route, with its operation id, its parameters and its body's keys, and every metric. */
export async function serverRoutes(build) {
  const { url, adminToken } = await serverOf(build);
  const get = (path) => fetch(url + path, { headers: bearer(adminToken) });

  const names = [];
  for (const path of UNLISTED) if ((await get(path)).ok) names.push(`GET ${path}`);
  const { paths } = await (await get('/docs-json')).json();
  for (const [path, operations] of Object.entries(paths)) {
    for (const [method, operation] of Object.entries(operations)) {
      const route = `${method.toUpperCase()} ${path}`;
      names.push(route, ...partsOf(operation).map((part) => `${route}: ${part}`));
    }
  }
  const metrics = (await (await get('/metrics')).text()).matchAll(/^# TYPE (claude_turbo_\w+)/gm);
  return [...names, ...[...metrics].map(([, name]) => `metric ${name}`)];
}

function partsOf({ operationId, parameters = [], requestBody }) {
  const bodyKeys = Object.keys(requestBody?.content['application/json'].schema.properties ?? {});
  return [
    `operation ${operationId}`,
    ...parameters.map((parameter) => `${parameter.in} ${parameter.name}`),
    ...bodyKeys.map((key) => `body ${key}`),
  ];
}
