import { machineOf } from '../client/machine-of.ts';

/** Every key in the schema of config.json, and every listed value, such as `profile=max`. */
export async function configKeys(build) {
  const machine = await machineOf(build);
  return keysIn(JSON.parse(await machine.turbo('config', 'schema')), '');
}

function keysIn(schema, path) {
  const { properties = {}, additionalProperties, anyOf = [], enum: values = [] } = schema;
  const members = Object.entries(properties);
  if (typeof additionalProperties === 'object') members.push(['*', additionalProperties]);
  return [
    ...values.map((value) => `${path}=${value}`),
    ...anyOf.flatMap((choice) => keysIn(choice, path)),
    ...members.flatMap(([key, member]) => {
      const inner = path ? `${path}.${key}` : key;
      return [inner, ...keysIn(member, inner)];
    }),
  ];
}
