import * as z from 'zod/mini';

export const ADMIN_ROLES = ['admin', 'read-only'] as const;

/** The holder of an admin token. */
export interface Admin {
  name: string;
  role: (typeof ADMIN_ROLES)[number];
}

/** The holder of ADMIN_TOKEN, or of the token that is generated in its place. */
export const DEFAULT_ADMIN: Admin = { name: 'admin', role: 'admin' };

type NamedToken = Admin & { token: string };

const ENTRY = /^([\w.@-]{1,64}):([^:]*):([!-~]+)$/;

/** A problem names an entry by its place, since any part of a mistyped one may be the token. */
function readEntry(entry: string): NamedToken | string {
  const [, name, givenRole, token] = ENTRY.exec(entry.trim()) ?? [];
  if (name === undefined || token === undefined) {
    return 'must be NAME:ROLE:TOKEN, with a name of up to 64 letters, digits and ".@_-", and no spaces';
  }
  const role = ADMIN_ROLES.find((known) => known === givenRole);
  if (role === undefined) return 'must have the role "admin" or "read-only"';
  if (name === DEFAULT_ADMIN.name) return 'must not be named "admin", which stands for ADMIN_TOKEN';
  return { name, role, token };
}

/** A name may appear twice, so that its token can be replaced without a gap. */
export const namedTokens = z.pipe(
  z.string(),
  z.transform((list, { issues }) => {
    const tokens: NamedToken[] = [];
    for (const [at, entry] of list.split(',').entries()) {
      const read = readEntry(entry);
      if (typeof read !== 'string') tokens.push(read);
      else issues.push({ code: 'custom', input: undefined, message: `entry ${at + 1} ${read}` });
    }
    return tokens;
  }),
);
