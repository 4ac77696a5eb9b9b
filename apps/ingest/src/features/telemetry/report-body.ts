import { keepKnownPart, quickReportSchema, reportSchema } from '@claude-turbo/model-params';
import * as z from 'zod';

const quick = z.compile(quickReportSchema());

/** The full schema runs only on a report that the quick one refuses, to name the fault. */
export const reportBody = z.withParser(z.preprocess(keepKnownPart, reportSchema), (body) => {
  return quick.safeParse(keepKnownPart(body)).data ?? z.INVALID;
});
