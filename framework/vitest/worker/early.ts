// The program of the early worker: it loads what every worker needs, and then becomes one of vitest's.
import { pathToFileURL } from 'node:url';

import 'vitest/worker';

import '../../index.ts';
import '../../providers/containers/provider.ts';
import '../../transport/ssh-connection.ts';
import type { Assignment } from '../early-worker.ts';
import './runner.ts';

const { env, entrypoint } = await new Promise<Assignment>((resolve) => process.once('message', resolve));
Object.assign(process.env, env);
await import(pathToFileURL(entrypoint).href);
process.send?.('ready');
