import { CannotRun } from './errors.js';

/** The bytes of a size such as `512MB` or `4 GiB`. */
export function bytesOf(size: string): number {
  const [, amount, unit = '', binary] = /^(\d+(?:\.\d+)?) ?([KMGT])(i?)B$/i.exec(size) ?? [];
  if (amount === undefined) throw new CannotRun(`${size} is no memory limit.`, 'Write a size, such as 512MB or 4GB.');
  return Math.floor(Number(amount) * (binary ? 1024 : 1000) ** ('KMGT'.indexOf(unit.toUpperCase()) + 1));
}
