import { readdirSync, readFileSync } from 'node:fs';
import { compose, savingOf } from '../apps/client/src/features/codebook/compose.ts';
import {
  NO_DEFINITION,
  parseDefinition,
  SLOTS,
} from '../apps/client/src/features/codebook/definition.ts';
import { figure } from './measure.ts';

const SAMPLES = new URL('../apps/client/src/features/codebook/samples/', import.meta.url);

const samples = readdirSync(SAMPLES).map((name) => {
  const before = readFileSync(new URL(name, SAMPLES), 'utf8');
  return { name, before, after: compose(before, NO_DEFINITION, name).text };
});
const all = {
  name: 'All',
  before: samples.map(({ before }) => before).join(''),
  after: samples.map(({ after }) => after).join(''),
};
for (const { name, before, after } of [...samples, all]) {
  const { bytes_before, bytes_saved, estimated_tokens_saved } = savingOf(before, after);
  const saved = `${bytes_saved} of ${bytes_before} bytes, ${estimated_tokens_saved} tokens`;
  figure(`${name}: ${saved}`, (100 * bytes_saved) / bytes_before, '%');
}

const slots = parseDefinition(`version: 1\nslots: [${Object.keys(SLOTS).join()}]`, 'slots');
figure('Cost of all five slots', Buffer.byteLength(compose('', slots, 'slots').added), 'bytes');
