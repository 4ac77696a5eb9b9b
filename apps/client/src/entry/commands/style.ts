import { Argument, type Command } from 'commander';
import { REPLY_STYLES, type ReplyStyle } from '../../features/reply-styles/reply-styles.ts';
import { setStyle, styleIn } from '../../features/reply-styles/style-setting.ts';
import { INSTALL_WAIT_MS } from '../../features/install/rollback.ts';
import { withLock } from '../../platform/files/lock.ts';
import { locatePaths } from '../../platform/paths.ts';
import { readJsonFile } from '../../platform/files/json-file.ts';
import { JSON_FLAG, report, type JsonOption } from '../../platform/terminal/output.ts';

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
