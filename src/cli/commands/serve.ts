import { startServer } from '../../index.js';
import { createLog } from '../../server/log.js';
import { EXIT, type ExitCode } from '../options.js';
import type { ServeFlags } from '../serve/options.js';
import { operatorSettings, sourceOptions } from '../source-options.js';
import type { Terminal } from '../terminal.js';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

export async function run({ err }: Terminal, flags: ServeFlags): Promise<ExitCode> {
  const { logLevel, logFormat, ...rest } = flags;
  const log = createLog(err.stream, {
    level: logLevel,
    format: logFormat ?? (err.width === undefined ? 'json' : 'text'),
  });
  // The library takes the sources' flags as settings, and each other flag by its own name.
  const sourceFlags = sourceOptions().map((option) => option.attributeName());
  const options = Object.fromEntries(Object.entries(rest).filter(([name]) => !sourceFlags.includes(name)));
  const server = await startServer({ ...options, ...operatorSettings(flags), log, processMetrics: true });
  log.info('Stopping', { signal: await nextSignal() });
  await server.close();
  log.info('Stopped');
  return EXIT.done;
}

/** Only the first is caught, so a second ends the process at once. */
function nextSignal(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    const caught = (signal: NodeJS.Signals): void => {
      for (const name of SIGNALS) process.off(name, caught);
      resolve(signal);
    };
    for (const name of SIGNALS) process.on(name, caught);
  });
}
