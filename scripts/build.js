// Builds dist/ as it is published: JavaScript and type declarations, and nothing left from removed sources.
import { rmSync } from 'node:fs';
import { join } from 'node:path';

import { execaSync } from 'execa';

import { compile, root } from './compile.js';

rmSync(join(root, 'dist'), { recursive: true, force: true });
await compile();
execaSync('tsc', ['--project', 'tsconfig.build.json'], { cwd: root, preferLocal: true, stdio: 'inherit' });
