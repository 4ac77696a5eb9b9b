import { messageOf } from '../../platform/user-error.ts';
import { fetchParams, type Server } from '../../runtime/sync/server-api.ts';

/** Why a sync with this server would fail now, or null. It sends no report and keeps no params. */
export async function serverProblem(server: Server): Promise<string | null> {
  try {
    await fetchParams(server);
    return null;
  } catch (error) {
    return messageOf(error);
  }
}
