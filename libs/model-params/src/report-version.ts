const NUMBERS = String.raw`\d{1,4}\.\d{1,4}\.\d{1,6}`;
const labelled = (labels: string) => String.raw`^${NUMBERS}(-(${labels})(\.\d{1,4})?)?`;

const LABELS_OF_FORMAT_1 = 'alpha|beta|rc';
const LABELS = `${LABELS_OF_FORMAT_1}|dev`;

/** Only these labels are reported, since any other could name a person or a machine. */
export const REPORTED_VERSION = new RegExp(`${labelled(LABELS)}$`);

const SEMANTIC_VERSION = new RegExp(String.raw`^${NUMBERS}[-+][\w.+-]{1,64}$`);

/** A version without a label or a build that this format lacks. What is no version stays as it is. */
export function versionInFormat(version: string, format: number): string {
  if (!SEMANTIC_VERSION.test(version)) return version;
  const known = labelled(format > 1 ? LABELS : LABELS_OF_FORMAT_1);
  return new RegExp(`${known}(?=$|[-+.])`).exec(version)?.[0] ?? version;
}
