export const whole = (count: number) => Math.round(count).toLocaleString('en-US');

export const counted = (count: number, noun: string) =>
  `${whole(count)} ${noun}${count === 1 ? '' : 's'}`;

/** Takes a share of 1. One that rounds to nothing has no minus sign. */
export function percent(share: number, digits = 0): string {
  return `${Number((share * 100).toFixed(digits)).toFixed(digits)}%`;
}

/** To the cent, and finer for an amount that would otherwise look like nothing. */
export function dollars(amount: number): string {
  const size = Math.round(Math.abs(amount) * 1e4) / 1e4;
  const digits = size > 0 && size < 0.01 ? 4 : 2;
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return `${amount < 0 && size > 0 ? '-' : ''}$${size.toLocaleString('en-US', options)}`;
}

/** For JSON: a millionth is below any price, and above the noise of floating point. */
export function rounded(value: number): number {
  return Math.round(value * 1e6) / 1e6 || 0;
}
