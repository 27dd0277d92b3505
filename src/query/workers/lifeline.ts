import { once } from 'node:events';
import { Worker as Thread } from 'node:worker_threads';
import { LIFELINE_FD } from './protocol.js';

const MEASURE_EVERY_MS = 20;
const REPORTED_CHANGE_BYTES = 2_000_000;

/** It is text, so that the thread loads no module of ours and needs no loader. */
const PROGRAM = `
const { Socket } = require('node:net');
const { parentPort, workerData: maxGrowth } = require('node:worker_threads');
const die = () => process.kill(process.pid, 'SIGKILL');
const server = new Socket({ fd: ${LIFELINE_FD} }).on('end', die).on('error', die).resume();
parentPort.once('message', () => {
  const baseline = process.memoryUsage.rss();
  let reported = -Infinity;
  const measure = () => {
    const growth = process.memoryUsage.rss() - baseline;
    if (growth > maxGrowth) server.write(growth + '\\n', die);
    else if (Math.abs(growth - reported) > ${REPORTED_CHANGE_BYTES}) server.write((reported = growth) + '\\n');
  };
  measure();
  setInterval(measure, ${MEASURE_EVERY_MS});
  parentPort.postMessage('measuring');
});`;

/**
 * Starts the thread that ties a worker to its server, however busy the main thread is. It kills the process when the
 * server is gone. From the end of `warmUp` on, it reports by how many bytes resident memory has grown, a line each time.
 */
export async function startLifeline(maxGrowth: number, warmUp: Promise<unknown>): Promise<void> {
  const thread = new Thread(PROGRAM, { eval: true, execArgv: [], workerData: maxGrowth });
  await warmUp;
  thread.postMessage('warm');
  await once(thread, 'message');
}
