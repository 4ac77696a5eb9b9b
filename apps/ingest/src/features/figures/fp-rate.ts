import { wilsonBounds, type Tally } from '@claude-turbo/model-params';
import type { Rate } from './figures.schemas.ts';

const Z_TWO_SIDED_95 = 1.96;

/** An override can fall on a later day than its fire, so a day may have more overrides than fires. */
export function rateOf({ fires, overrides }: Tally): Rate {
  const fp_rate = fires === 0 ? 0 : Math.min(1, overrides / fires);
  return { fires, overrides, fp_rate, interval: wilsonBounds(overrides, fires, Z_TWO_SIDED_95) };
}
