import { Argument, type Command } from 'commander';
import { REPLY_STYLES, type ReplyStyle } from '../reply-styles/reply-styles.ts';
import { setStyle, styleIn } from '../reply-styles/style-setting.ts';
import { INSTALL_WAIT_MS } from '../install/install.ts';
import { withLock } from '../storage/lock.ts';
import { locatePaths } from '../storage/paths.ts';
import { readJsonFile } from '../text-files/json-file.ts';
import { JSON_FLAG, report, type JsonOption } from '../terminal/output.ts';

export function register(program: Command): void {
  program
    .command('style')
    .description('show or choose a shorter reply style')
    .addArgument(new Argument('[name]', 'the style to use').choices([...REPLY_STYLES, 'off']))
    .option(...JSON_FLAG)
    .action(async (name: ReplyStyle | 'off' | undefined, flags: JsonOption) => {
      const paths = locatePaths(process.env);
      const apply = () => setStyle(paths, name === 'off' ? undefined : name);
      if (name) await withLock(paths.install, apply, INSTALL_WAIT_MS);
      const style = styleIn(readJsonFile(paths.settings).value) ?? 'off';
      report(flags, { style }, [
        `The reply style is ${style}.`,
        name ? 'It applies to new conversations.' : `Choose from: ${REPLY_STYLES.join(', ')}, off.`,
      ]);
    });
}
