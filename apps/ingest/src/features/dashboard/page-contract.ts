import type { Audit, Me } from '../audit/audit.schemas.ts';
import type * as Api from '../figures/figures.schemas.ts';
import type { Round } from '../retune/retune.schemas.ts';
import type { RoundsStatus } from '../rounds/rounds.schemas.ts';
import type * as Page from './browser/answers.ts';

type Serves<Given extends Needed, Needed> = [Given, Needed];

/**
 * The page is compiled apart from the server and cannot import its types. This stops the build when
 * a response no longer holds what the page reads.
 */
export type PageContract = [
  Serves<Api.Overview, Page.Overview>,
  Serves<Api.Rate, Page.Rate>,
  Serves<Api.Savings, Page.Savings>,
  Serves<Api.History, Page.History>,
  Serves<Round, Page.Round>,
  Serves<RoundsStatus, Page.Rounds>,
  Serves<Api.Clients, Page.Clients>,
  Serves<Me, Page.Me>,
  Serves<Audit, Page.Audit>,
];
