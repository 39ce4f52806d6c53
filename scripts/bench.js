// Starts the benchmark, which is TypeScript, through vitest's module runner.
import { createVitest } from 'vitest/node';

import { compile, root } from './compile.js';

await compile();
const vitest = await createVitest('test', { config: false, root, watch: false });
/** @type {typeof import('../tests/bench/main.ts')} */
const { main } = await vitest.import('./tests/bench/main.ts');
const status = await main(process.argv.slice(2));
await vitest.close();
process.exit(status);
