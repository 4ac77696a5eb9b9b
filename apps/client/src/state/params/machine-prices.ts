import { PriceTable, readContract } from '@claude-turbo/billing';
import { readJsonFile } from '../../platform/files/json-file.ts';
import { asFields, type Fields } from '../../platform/json-values.ts';
import { locateManagedSettings, type ManagedSettings } from '../../platform/managed-settings.ts';
import type { Paths } from '../../platform/paths.ts';
import { messageOf } from '../../platform/user-error.ts';
import type { Config } from '../config/config.ts';

/** The prices in force here: the user's own, then their organisation's, then the list. */
export function machinePrices(
  { claude }: Pick<Paths, 'claude'>,
  { prices }: Pick<Config, 'prices'>,
  managed = locateManagedSettings(claude),
): PriceTable {
  return new PriceTable(prices, modelPricingIn(managed));
}

/** What `machinePrices` had to leave out, in sentences for the user. */
export function pricingFaults(
  { claude }: Pick<Paths, 'claude'>,
  managed = locateManagedSettings(claude),
): string[] {
  const faults: string[] = [];
  const { skipped } = readContract(modelPricingIn(managed, faults));
  const invalid = (key: string) =>
    `modelPricing.${key} in your organisation's settings is invalid, so the dollars ignore it.`;
  return [...faults, ...skipped.map(invalid)];
}

function modelPricingIn({ remote, local }: ManagedSettings, faults: string[] = []): Fields {
  function settingIn(path: string): Fields | undefined {
    try {
      return asFields(readJsonFile(path).value.modelPricing);
    } catch (error) {
      faults.push(`No rates were taken from a managed settings file. ${messageOf(error)}`);
      return undefined;
    }
  }
  return settingIn(remote) ?? local.map((path) => settingIn(path) ?? {}).reduce(merged, {});
}

function merged(earlier: Fields, later: Fields): Fields {
  const [before, after] = [asFields(earlier.overrides), asFields(later.overrides)];
  return { ...earlier, ...later, ...(before && after && { overrides: { ...before, ...after } }) };
}
