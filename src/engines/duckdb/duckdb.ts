import { createRequire } from 'node:module';

/** An `import` would make Node scan each of the package's many files for its exports, before it loads them. */
export const duckdb = createRequire(import.meta.url)('@duckdb/node-api') as typeof import('@duckdb/node-api');
