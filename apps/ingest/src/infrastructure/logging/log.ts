import type { LoggerService } from '@nestjs/common';
import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import { tokensOf, type Config } from '../config/config.ts';
import { messageOf } from '../config/startup-error.ts';
import { scrub } from './scrub.ts';

const REPEAT_AFTER_MS = 10_000;
const MAX_STACK_FRAMES = 8;

type Level = Config['LOG_LEVEL'];

/** JSON lines on stderr. Nest's `Logger`, which the features use, writes through this too. */
export class Log implements LoggerService {
  private readonly lines: Logger;
  private readonly secrets: string[];
  private readonly recentProblems = new Set<string>();

  constructor(config: Config) {
    this.secrets = tokensOf(config).map(({ token }) => token);
    this.lines = pino(
      {
        level: config.LOG_LEVEL,
        base: { role: config.ROLE, pid: process.pid },
        timestamp: stdTimeFunctions.isoTime,
        formatters: { level: (level) => ({ level }) },
      },
      destination({ fd: process.stderr.fd, sync: true }),
    );
  }

  /** The fields are written as they are, so none may come from a request. */
  write(level: Level, message: string, fields: object): void {
    this.lines[level](fields, message);
  }

  log(message: unknown, ...rest: unknown[]): void {
    const context = rest.at(-1);
    const nestStartupContexts = /^(NestFactory|NestApplication|InstanceLoader|Route[rs]\w+)$/;
    if (nestStartupContexts.test(String(context))) return;
    this.lines.info({ context }, scrub(messageOf(message), this.secrets));
  }

  warn(message: unknown, ...rest: unknown[]): void {
    this.writeProblem('warn', message, rest.at(-1));
  }

  error(message: unknown, ...rest: unknown[]): void {
    this.writeProblem('error', message, rest.at(-1));
  }

  /** In an outage every request and every reconnection fails the same way, so repeats are left out. */
  private writeProblem(level: Level, problem: unknown, context: unknown): void {
    const message = scrub(messageOf(problem), this.secrets);
    const key = `${String(context)} ${message}`;
    if (this.recentProblems.has(key)) return;
    this.recentProblems.add(key);
    setTimeout(() => this.recentProblems.delete(key), REPEAT_AFTER_MS).unref();
    this.lines[level]({ context, stack: framesOf(problem) }, message);
  }
}

function framesOf(problem: unknown): string[] | undefined {
  if (!(problem instanceof Error)) return undefined;
  const frames = problem.stack?.replace(problem.message, '').match(/(?<=^ +at ).*/gm);
  return frames?.slice(0, MAX_STACK_FRAMES);
}
