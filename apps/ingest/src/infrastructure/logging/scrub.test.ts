import { expect, test } from 'vitest';
import { scrub } from './scrub.ts';

test.each([
  ['connect ECONNREFUSED 10.1.2.3:5432', 'connect ECONNREFUSED [address]:5432'],
  ['connect ECONNREFUSED ::1:54321', 'connect ECONNREFUSED [address]'],
  ['no entry for host "2001:db8::7" at 12:30:01', 'no entry for host "[address]" at 12:30:01'],
  ['cannot use redis://:pass@cache now', 'cannot use [url] now'],
  ['token sesame is wrong', 'token [secret] is wrong'],
  [`no client ${'5d'.repeat(16)}`, 'no client [id]'],
  ['bad input {"days_active":9', 'bad input [values]'],
  ['Failing row contains (1, linux)', '[values]'],
  ['\nInvalid call:\n  platform: "linux"\n\nThe value is too long.\n', 'The value is too long.'],
])('%j is logged as %j', (message, logged) => {
  expect(scrub(message, ['sesame'])).toBe(logged);
});
