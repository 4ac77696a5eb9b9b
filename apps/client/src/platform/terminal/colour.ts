import { styleText } from 'node:util';

/** By the conventions of no-color.org and force-color.org. Colour never carries a meaning by itself. */
function usesColour(): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : process.stdout.isTTY && TERM !== 'dumb';
}

const styled = (style: 'bold' | 'dim' | 'cyan') => (text: string) =>
  usesColour() ? styleText(style, text, { validateStream: false }) : text;

export const heading = styled('bold');
export const quiet = styled('dim');
export const toType = styled('cyan');
